#include "support/busy_street.hpp"
#include "support/lanelets.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield {
namespace {

using testing::arc_lanelet;
using testing::BusyStreet;
using testing::kStreetLane;
using testing::street_route;
using testing::StreetMoment;

/// The same road, on a line that begins `skipped` metres later.
Route without_start(const Route& old, double skipped) {
  Polyline points;
  for (int i = 0; skipped + i < old.line.length(); ++i)
    points.push_back(old.line.at(skipped + i).position);
  Route route = old;
  route.line = ReferenceLine(points);
  for (std::size_t i = 0; i < route.sections.size(); ++i) {
    const double share = i / std::max(route.sections.size() - 1.0, 1.0);
    route.sections[i] = old.section_at(skipped + share * route.line.length());
  }
  const auto shift = [&](Interval& s) { s = {s.low - skipped, s.high - skipped}; };
  for (StopLine& line : route.stop_lines) line.s -= skipped;
  for (RouteLaneChange& change : route.lane_changes) {
    shift(change.s);
    shift(change.room);
  }
  return route;
}

/// Drives twice, once with a new route at each of `times`, and compares the commands and the ways.
void expect_no_jolt(const Route& route, const std::function<void(BusyStreet&)>& furnish,
                    const std::vector<double>& times, double duration) {
  const VehicleState start{.position = {30.0, 0.0}, .speed = 12.0};
  BusyStreet plain(route, start);
  furnish(plain);
  plain.run(duration);
  for (const double time : times) {
    SCOPED_TRACE(time);
    BusyStreet street(route, start);
    furnish(street);
    street.run(time);
    street.pilot.set_route(without_start(route, 17.3));
    street.run(duration - time);
    const auto steps_of = [&](const BusyStreet& drive) {
      Command most;
      for (std::size_t k = std::lround(10.0 * time); k < 10.0 * time + 10.0; ++k) {
        const Command now = drive.log[k].command;
        const Command before = drive.log[k - 1].command;
        most = {std::max(most.accel, std::abs(now.accel - before.accel)),
                std::max(most.steer, std::abs(now.steer - before.steer))};
      }
      return most;
    };
    EXPECT_LT(steps_of(street).accel, steps_of(plain).accel + 0.1);
    EXPECT_LT(steps_of(street).steer, steps_of(plain).steer + 0.003);  // 1 m/s^3 at 9 m/s.
    EXPECT_LT(norm(street.state.position - plain.state.position), 1.0);
    EXPECT_EQ(street.indications(), plain.indications());
    street.expect_a_good_ride();
  }
}

TEST(NewRoute, CausesNoJoltInABend) {
  Polyline points;
  for (int x = 0; x < 80; x += 2) points.push_back({1.0 * x, 0.0});
  for (int i = 0; i < 70; ++i)
    points.push_back(Vec2{80.0, 30.0} + 30.0 * direction(i / 15.0 - 0.5 * kPi));
  expect_no_jolt(
      {points, RoadSection::with_lanes(1, kStreetLane)}, [](BusyStreet&) {}, {2.5, 4.0, 5.0, 7.0},
      10.0);
}

TEST(NewRoute, CausesNoJoltWhileBrakingForALight) {
  Route route = street_route(1);
  route.stop_lines = {{130.0, 4}};
  expect_no_jolt(
      route,
      [](BusyStreet& street) {
        street.signals = {{4, SignalColour::kRed}};
      },
      {3.5, 6.0, 9.0, 11.0}, 16.0);
}

TEST(NewRoute, CausesNoJoltWhileHoldingALaneOrChangingIt) {
  expect_no_jolt(
      street_route(2, {{{80.0, 135.0}, {20.0, 400.0}, 1}}),
      [](BusyStreet& street) {
        testing::add_stream(street, kStreetLane, {10.0, 70.0}, 28.0, 12.0);
      },
      {3.0, 5.0, 6.5, 8.0, 9.0, 10.0, 11.0}, 16.0);
}

TEST(NewRoute, KeepsARedLightThatHasFallenSilent) {
  Route route = street_route(1);
  route.stop_lines = {{130.0, 4}};
  PilotConfig config;
  config.rules.unknown_light = UnknownLight::kGo;
  BusyStreet street(route, {.position = {30.0, 0.0}, .speed = 12.0}, config);
  street.signals = {{4, SignalColour::kRed}};
  street.run(2.0);
  street.signals.clear();
  street.pilot.set_route(without_start(route, 17.3));
  street.run(20.0);
  EXPECT_EQ(street.log.back().reason, Reason::kRedLight);
}

/// Two lanes to x = 250. The left one, 1, leads by 2 straight to 8. The right one, 0, gets there
/// only by a bypass to the right, which is longer by about twice its `depth`.
Route route_by_the_left_lane(double depth) {
  constexpr double kRadius = 20.0;
  const double quarter = 0.5 * kPi * kRadius;
  std::vector<Lanelet> lanes = testing::parallel_lanelets(2, 250.0);
  lanes[0].successors = {3};
  lanes[1].successors = {2};
  lanes.push_back(arc_lanelet({{250.0, kStreetLane}}, 80.0, 0.0, {8}));
  lanes.push_back(arc_lanelet({{250.0, 0.0}}, quarter, -1.0 / kRadius, {4}));
  lanes.push_back(arc_lanelet({{270.0, -20.0}, -0.5 * kPi}, depth, 0.0, {5}));
  lanes.push_back(
      arc_lanelet({{270.0, -20.0 - depth}, -0.5 * kPi}, 2.0 * quarter, 1.0 / kRadius, {6}));
  lanes.push_back(arc_lanelet({{310.0, -20.0 - depth}, 0.5 * kPi}, depth + kStreetLane, 0.0, {7}));
  lanes.push_back(
      arc_lanelet({{310.0, kStreetLane - 20.0}, 0.5 * kPi}, quarter, -1.0 / kRadius, {8}));
  lanes.push_back(arc_lanelet({{330.0, kStreetLane}}, 200.0));
  const auto map = testing::map_of(lanes);
  const Polygon area{{480.0, 2.0}, {490.0, 2.0}, {490.0, 5.0}, {480.0, 5.0}};
  return find_route(map, surface_of(*map).edges,
                    {.start = {{30.0, 0.0}},
                     .goals = {{.areas = {area}}},
                     .via = {{{8}, Vec2{420.0, kStreetLane}, 2.0}},
                     .cruise_speed = 12.0})
      .route;
}

TEST(NewRoute, AfterAMissedTurnAvoidsABendThatIsTooTight) {
  PilotConfig config;
  config.vehicle.max_steer = 0.1;
  BusyStreet street(route_by_the_left_lane(100.0), {.position = {30.0, 0.0}, .speed = 12.0},
                    config);
  testing::add_stream(street, kStreetLane, {-300.0, 150.0}, 22.0, 12.0);
  street.run(35.0);
  ASSERT_EQ(street.log.back().reason, Reason::kMissedTurn);
  EXPECT_FALSE(street.pilot.find_another_way());
}

TEST(NewRoute, AfterAMissedTurnIsTakenInMotionUnlessItIsVeryLong) {
  for (const double depth : {100.0, 2000.0}) {
    SCOPED_TRACE(depth);
    BusyStreet street(route_by_the_left_lane(depth), {.position = {30.0, 0.0}, .speed = 12.0});
    testing::add_stream(street, kStreetLane, {-300.0, 150.0}, 22.0, 12.0);
    int new_routes = 0;
    street.run(130.0, [&](const StreetMoment& now) {
      if (street.log.size() % 10 == 0 && now.reason == Reason::kMissedTurn)
        new_routes += street.pilot.find_another_way() ? 1 : 0;
      return now.status == Status::kArrived;
    });
    EXPECT_EQ(street.log.back().status, Status::kArrived);
    EXPECT_NEAR(street.state.position.x, 481.0, 2.0);
    EXPECT_EQ(new_routes, depth < 1000.0 ? 1 : 0);
    const StreetMoment halt =
        street.first([](auto& now) { return now.status == Status::kWaiting; });
    EXPECT_NEAR(halt.x(), depth < 1000.0 ? 420.0 : 234.0, 2.0);
    EXPECT_TRUE(street.gave(Reason::kPassengerStop));
    street.expect_a_good_ride();
  }
}

}  // namespace
}  // namespace wayfield
