#include "wayfield/road/routing.hpp"

#include <gmock/gmock.h>

#include <algorithm>

#include "geometry/polyline.hpp"
#include "road/line_fit.hpp"
#include "support/errors.hpp"
#include "support/lanelets.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

using namespace testing;
using ::testing::ElementsAre;

RoutingResult route_on(std::vector<Lanelet> lanelets, const RouteRequest& request) {
  const auto map = map_of(std::move(lanelets));
  return find_route(map, surface_of(*map).edges, request);
}

Goal goal_at(Vec2 centre, double length = 4.0, double width = 2.0) {
  const ConvexPolygon box = ConvexPolygon::rectangle(length, width).placed({centre});
  return {.areas = {{box.begin(), box.end()}}};
}

double sharpest_bend(const Route& route) {
  double sharpest = 0.0;
  for (int i = 0; i < 4.0 * route.line.length(); ++i)
    sharpest = std::max(sharpest, std::abs(route.line.at(0.25 * i).curvature));
  return sharpest;
}

TEST(Routing, ARequestWithNoDistanceToRunOnStillHasARoute) {
  const RoutingResult found = route_on({arc_lanelet({}, 30.0)}, {.distance = 0.0});
  EXPECT_THAT(found.lanelets, ElementsAre(0));
}

TEST(RoadSurface, CracksAreRoadOnlyBetweenNeighboursAndSuccessors) {
  std::vector lanelets{arc_lanelet({}, 50.0), arc_lanelet({{0.0, kLaneWidth + 0.01}}, 50.0)};
  EXPECT_EQ(surface_of(LaneMap(lanelets)).edges.size(), 2U);
  lanelets[0].left_neighbour.index = 1;
  lanelets[1].right_neighbour.index = 0;
  EXPECT_EQ(surface_of(LaneMap(lanelets)).edges.size(), 1U);

  const RoadSurface joined =
      surface_of(LaneMap({arc_lanelet({}, 50.0, 0.0, {1}), arc_lanelet({{50.02, 0.0}}, 50.0)}));
  ASSERT_EQ(joined.edges.size(), 1U);
  EXPECT_NEAR(signed_area(joined.edges[0]), 100.02 * kLaneWidth, 1e-6);
}

TEST(Routing, WithoutAPlaceGoesStraightUnlessThatRoadEnds) {
  const RouteRequest request{.start = {{10.0, 0.0}}, .distance = 150.0};
  EXPECT_THAT(route_on(fork_lanelets(12.0), request).lanelets, ElementsAre(0, 3));
  EXPECT_THAT(route_on(fork_lanelets(12.0, 10.0), request).lanelets, ElementsAre(0, 1, 2));
}

TEST(Routing, TurnsOffToItsGoalAndRunsOnPastIt) {
  const RoutingResult found =
      route_on(fork_lanelets(12.0), {.start = {{30.0, 0.0}}, .goals = {goal_at({62.0, 40.0})}});
  EXPECT_THAT(found.lanelets, ElementsAre(0, 1, 2));
  EXPECT_NEAR(found.route.line.project_anywhere({{30.0, 0.0}}).s, 20.0, 0.3);
  EXPECT_GT(found.route.line.length(), found.route.goals[0].s.high + 100.0);
  EXPECT_LT(sharpest_bend(found.route), 1.25 / 12.0);
}

TEST(Routing, StartInAJunctionTakesTheLaneThatFitsItsHeading) {
  const Pose2 turning{{53.5, 0.5}, 0.3};
  EXPECT_THAT(route_on(fork_lanelets(12.0), {.start = turning}).lanelets, ElementsAre(1, 2));
  EXPECT_THAT(route_on(fork_lanelets(12.0), {.start = {turning.position}}).lanelets,
              ElementsAre(3));
}

TEST(Routing, DoesNotFollowALinkToALaneletFarAway) {
  EXPECT_THAT(
      route_on({arc_lanelet({}, 50.0, 0.0, {1}), arc_lanelet({{1e9, 0.0}}, 50.0)}, {}).lanelets,
      ElementsAre(0));
}

TEST(Routing, StartOnNoLaneTakesTheNearest) {
  EXPECT_THAT(route_on(parallel_lanelets(2, 100.0), {.start = {{20.0, 15.0}}}).lanelets,
              ElementsAre(1));
  EXPECT_THAT(error_of([] {
                route_on(parallel_lanelets(2, 100.0), {.start = {{20.0, 500.0}}});
              }),
              ::testing::HasSubstr("no lane is within"));
}

TEST(Routing, BlendsLaneChangesBetweenStartAndGoal) {
  const Route route =
      route_on(parallel_lanelets(3, 300.0), {{{30.0, 0.0}}, 15.0, {goal_at({150.0, 7.0})}}).route;
  EXPECT_NEAR(route.line.project_anywhere({{30.0, 0.0}}).d, 0.0, 0.15);
  EXPECT_NEAR(route.line.project_anywhere({{150.0, 7.0}}).d, 0.0, 0.15);
  EXPECT_LT(square(15.0) * sharpest_bend(route), 1.5);
  for (int s = 0; s < 200; s += 7) {
    const double y = route.line.at(s).position.y;
    ASSERT_EQ(route.section_at(s).lane_count, 3);
    EXPECT_NEAR(y + route.section_at(s).lanes()[1].centre, kLaneWidth, 0.06);
    EXPECT_NEAR(y + route.edges_at(s).high, 2.5 * kLaneWidth, 0.06);
  }
}

TEST(Routing, LaneChangeRunsOnWhereARowEndsAskew) {
  for (const double skew : {-6.0, 6.0}) {
    std::vector lanelets{
        arc_lanelet({}, 40.0, 0.0, {2}), arc_lanelet({{0.0, kLaneWidth}}, 40.0 + skew, 0.0, {3}),
        arc_lanelet({{40.0, 0.0}}, 100.0), arc_lanelet({{40.0 + skew, kLaneWidth}}, 100.0 - skew)};
    for (const int right : {0, 2}) {
      lanelets[right].left_neighbour.index = right + 1;
      lanelets[right + 1].right_neighbour.index = right;
    }
    EXPECT_LT(sharpest_bend(
                  route_on(lanelets, {{{20.0, 0.0}}, 5.0, {goal_at({90.0, kLaneWidth})}}).route),
              0.03);
  }
}

TEST(Routing, DoesNotCrossAForbiddenLine) {
  std::vector<Lanelet> lanelets = parallel_lanelets(3, 300.0);
  lanelets[0].left_neighbour.may_enter = false;
  const RoutingResult found = route_on(lanelets, {.start = {{30.0, 0.0}},
                                                  .goals = {goal_at({150.0, 7.0})},
                                                  .start_lanelets = {0},
                                                  .goal_lanelets = {2}});
  EXPECT_EQ(found.lanelets_to_goal, 0);
}

TEST(Routing, ChangesIntoAGoalLaneBesideTheStartAheadOfTheVehicle) {
  const std::vector<Lanelet> lanelets = parallel_lanelets(2, 200.0);
  const Route route =
      route_on(lanelets, {{{120.0, 0.0}}, 10.0, {{.areas = {lanelets[1].outline()}}}}).route;
  EXPECT_NEAR(route.line.project_anywhere({{120.0, 0.0}}).d, 0.0, 0.3);
  EXPECT_NEAR(route.line.at(route.line.length()).position.y, kLaneWidth, 0.3);
}

TEST(Routing, ReachesAGoalBehindItByGoingRound) {
  const double half = 30.0 * kPi;
  const RoutingResult found =
      route_on({arc_lanelet({}, half, 1.0 / 30.0, {1}),
                arc_lanelet({{0.0, 60.0}, kPi}, half, 1.0 / 30.0, {0})},
               {.start = {{30.0, 30.0}, 0.5 * kPi}, .goals = {goal_at({21.2, 8.8})}});
  EXPECT_EQ(found.lanelets_to_goal, 3);
  EXPECT_NEAR(found.route.goals[0].s.middle(), 20.0 + 1.75 * half, 2.0);
}

TEST(Routing, GoalBoxLiesInItsAreaAndOnTheLine) {
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const Goal asked = goal_at({random.uniform(70.0, 150.0), random.uniform(-0.8, 4.3)},
                               random.uniform(2.0, 30.0), 1.6);
    const Route route = route_on(parallel_lanelets(2, 200.0), {{{20.0, 0.0}}, 10.0, {asked}}).route;
    const Goal& goal = route.goals[0];
    ASSERT_TRUE(goal.s.bounded());
    EXPECT_TRUE(goal.d.contains(0.0));
    EXPECT_GT(goal.s.width(), 1.5);
    for (const double s : {goal.s.low, goal.s.middle(), goal.s.high}) {
      for (const double d : {goal.d.low, goal.d.high})
        EXPECT_LT(signed_distance(asked.areas[0], route.line.to_world({s, d})), 1e-3);
    }
  }
}

TEST(Routing, EdgesStayOnTheSurfaceAndTheFrameUnique) {
  const auto map = map_of(fork_lanelets(5.0));
  const RoadSurface surface = surface_of(*map);
  const Route route =
      find_route(map, surface.edges, {.start = {{30.0, 0.0}}, .goals = {goal_at({55.0, 40.0})}})
          .route;
  for (int i = 10; i < 2000; ++i) {
    const double s = 0.037 * i;
    const Interval edges = route.edges_at(s);
    EXPECT_GT(edges.width(), kLaneWidth - 0.05);
    for (const double d : {edges.low + 0.01, edges.high - 0.01}) {
      const auto holds = [&](const Polygon& piece) {
        return contains(piece, route.line.to_world({s, d}));
      };
      ASSERT_TRUE(std::ranges::any_of(surface.pieces, holds)) << s << ' ' << d;
      ASSERT_LT(route.line.at(s).curvature * d, 0.9);
    }
  }
}

TEST(Routing, MovesTheLineSoThatTheBodyFitsATightTurn) {
  std::vector<Lanelet> lanelets = fork_lanelets(4.0);
  lanelets[0].successors = {1};
  lanelets.pop_back();
  const auto map = map_of(lanelets);
  const RoadSurface surface = surface_of(*map);
  const Route route = find_route(map, surface.edges, {.start = {{30.0, 0.0}}}).route;
  Polyline line;
  Polyline lane_centre;
  for (int i = 0; i < 120; ++i) {
    const double s = 0.5 * i - 30.0;
    line.push_back(route.line.at(40.0 + s).position);
    lane_centre.push_back(map->at(1, s).position);
  }
  const RoadEdges edges(surface.edges);
  EXPECT_LT(first_misfit(lane_centre, edges, {}), lane_centre.size());
  EXPECT_EQ(first_misfit(line, edges, {}), line.size());
}

TEST(Routing, CarriesLimitsOncomingLanesAndTheLightForItsTurn) {
  std::vector<Lanelet> lanelets = fork_lanelets(12.0);
  lanelets.push_back(arc_lanelet({{50.0, kLaneWidth}, kPi}, 50.0));
  lanelets[0].left_neighbour = {4, true};
  lanelets[4].left_neighbour = {0, true};
  lanelets[0].speed_limit = 8.0;
  lanelets[0].stops = {{{48.0, 0.0}, 1, true, false, false}, {{48.0, 0.0}, 2, false, true, true}};
  const Route route = route_on(lanelets, {.start = {{10.0, 0.0}}}).route;
  ASSERT_EQ(route.stop_lines.size(), 1U);
  EXPECT_EQ(route.stop_lines[0].signal_id, 2);
  EXPECT_NEAR(route.stop_lines[0].s, 48.0, 0.05);
  EXPECT_EQ(route.section_at(20.0).speed_limit, 8.0);
  ASSERT_EQ(route.section_at(20.0).lane_count, 2);
  EXPECT_TRUE(route.section_at(20.0).lanes()[1].oncoming);
  EXPECT_NEAR(route.edges_at(20.0).high, 1.5 * kLaneWidth, 1e-3);
}

}  // namespace
}  // namespace wayfield
