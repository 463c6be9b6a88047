#include "road/detour.hpp"

#include <gmock/gmock.h>

#include "support/lanelets.hpp"
#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {
namespace {

using namespace testing;

Route route_to(const std::vector<Lanelet>& lanelets, const Pose2& start, const Pose2& goal,
               std::vector<int> closed = {}) {
  const auto map = map_of(lanelets);
  const ConvexPolygon box = ConvexPolygon::rectangle(4.0, 2.0).placed(Frame2::at(goal));
  return find_route(map, surface_of(*map).edges,
                    {.start = start,
                     .goals = {{.areas = {{box.begin(), box.end()}}}},
                     .distance = 0.0,
                     .beyond = 3.0,
                     .closed_lanelets = std::move(closed)})
      .route;
}

std::optional<Route> detour_of(const Route& route, const Pose2& pose, Vec2 blocker) {
  return find_detour(route, pose, route.line.project_anywhere(pose).s, blocker, {},
                     [](Route&) { return true; });
}

double distance_from_line(const Route& route, Vec2 point) {
  double least = kInfinity;
  for (int s = 0; s < route.line.length(); ++s)
    least = std::min(least, norm(route.line.at(s).position - point));
  return least;
}

TEST(Detour, ARouteKeepsOffClosedLanelets) {
  const Pose2 start{{10.0, 0.0}};
  const Pose2 goal{{160.0, 0.0}};
  EXPECT_LT(distance_from_line(route_to(bypass_lanelets(), start, goal), {90.0, 0.0}), 1.0);
  EXPECT_LT(distance_from_line(route_to(bypass_lanelets(), start, goal, {1}), {90.0, 40.0}), 1.0);
  EXPECT_FALSE(route_to(bypass_lanelets(), start, goal, {1, 4}).goals[0].s.bounded());
}

TEST(Detour, TakesAForkAheadAndBacksUpToOneBehind) {
  const Route route = route_to(bypass_lanelets(), {{10.0, 0.0}}, {{160.0, 0.0}});
  for (const double x : {30.0, 80.0}) {
    const Route way = detour_of(route, {{x, 0.0}}, {90.0, 0.5}).value();
    EXPECT_LT(distance_from_line(way, {90.0, 40.0}), 1.0);
    EXPECT_NEAR(way.line.at(way.goals[0].s.middle()).position.x, 160.0, 0.5);
    ASSERT_EQ(way.tight_stretches.size(), x > 50.0 ? 1U : 0U);
    for (const Interval stretch : way.tight_stretches)
      EXPECT_THAT(way.line.at(stretch.high).position.x, ::testing::DoubleNear(45.0, 5.0));
  }
}

TEST(Detour, RemembersEarlierBlockages) {
  const Route route = route_to(bypass_lanelets(), {{10.0, 0.0}}, {{160.0, 0.0}});
  const Route way = detour_of(route, {{30.0, 0.0}}, {90.0, 0.0}).value();
  EXPECT_FALSE(detour_of(way, {{70.0, 20.0}, 0.5 * kPi}, {76.0, 34.0}));
}

TEST(Detour, TurnsRoundOnATwoWayRoadAndAgainAtItsGoal) {
  const Pose2 goal = on_ring(1.2);
  const auto blocked_ring = [&](bool two_way) {
    return detour_of(route_to(ring_lanelets(two_way), on_ring(0.1), goal), on_ring(0.4),
                     on_ring(0.6).position);
  };
  EXPECT_FALSE(blocked_ring(false));
  const Route way = blocked_ring(true).value();
  const LinePoint joined = way.line.at(way.tight_stretches.at(0).high);
  EXPECT_NEAR(norm(joined.position), kRingRadius - kLaneWidth, 0.3);
  EXPECT_LT(dot(joined.tangent, direction(on_ring(0.4).yaw)), -0.9);
  EXPECT_GT(way.line.length(), 3.0 * kQuarter);
  EXPECT_LT(norm(way.goal_pose.value().pose.position - goal.position), 0.5);
  EXPECT_NEAR(wrap_angle(way.goal_pose.value().pose.yaw - goal.yaw), 0.0, 0.05);
}

TEST(Detour, IsNoHelpWhereTheGoalItselfIsTaken) {
  const Route route = route_to(ring_lanelets(true), on_ring(0.1), on_ring(1.2));
  EXPECT_FALSE(detour_of(route, on_ring(1.0), on_ring(1.2).position));
}

}  // namespace
}  // namespace wayfield
