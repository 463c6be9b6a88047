#include "support/busy_street.hpp"
#include "support/drives.hpp"
#include "support/lanelets.hpp"

namespace wayfield {
namespace {

using testing::BusyStreet;
using testing::kStreetLane;
using testing::street_route;
using testing::StreetMoment;

constexpr double kStopAt = 150.0;
constexpr VehicleState kOnItsWay{.position = {10.0, 0.0}, .speed = 12.0};

bool is_at_stop(const StreetMoment& now) {
  return now.status == Status::kWaiting && now.reason == Reason::kPassengerStop;
}

Route with_stop(Route route, double wait, double bay = 0.0) {
  route.passenger_stops = {{kStopAt, wait}};
  for (std::size_t i = 2 * 115; i < 2 * 175; ++i) route.sections[i].edges.low -= bay;
  return route;
}

TEST(PassengerStop, PullsInParallelToEitherKerbWaitsAndPullsOut) {
  for (const std::string_view preset : {"commonroad2", "shuttle", "bus"}) {
    for (const int side : {-1, 1}) {
      SCOPED_TRACE(std::string(preset) + (side > 0 ? " left" : " right"));
      PilotConfig config;
      config.vehicle = Vehicle::preset(preset);
      Route route = with_stop(street_route(1), 8.0);
      route.map = std::make_shared<LaneMap>(testing::parallel_lanelets(1, 600.0),
                                            MapFeatures{.keeps_left = side > 0});
      BusyStreet street(route, {.position = {10.0, 0.0}, .speed = 6.0}, config);
      street.run_to(230.0, 80.0);
      const StreetMoment halt = street.first(is_at_stop);
      EXPECT_NEAR(halt.x(), kStopAt, 0.4);
      EXPECT_NEAR(0.5 * (kStreetLane - config.vehicle.width) - side * halt.y(), 0.25, 0.1);
      EXPECT_NEAR(halt.state.yaw, 0.0, 0.015);
      EXPECT_NEAR(0.1 * std::ranges::count_if(street.log, is_at_stop), 8.0, 0.5);
      EXPECT_EQ(street.indications(), side > 0 ? "-LR-" : "-RL-");
      EXPECT_GT(street.state.position.x, 230.0);
      EXPECT_NEAR(street.state.position.y, 0.0, 0.1);
      street.expect_a_good_ride();
    }
  }
}

TEST(PassengerStop, WaitsInABayUntilReleasedAndThenForAGap) {
  PilotConfig config;
  config.vehicle.reverse_speed = 1.0;
  BusyStreet street(with_stop(street_route(1), kInfinity, 2.8), kOnItsWay, config);
  EXPECT_FALSE(street.pilot.release());
  street.run(60.0);
  EXPECT_TRUE(is_at_stop(street.log.back()));
  EXPECT_NEAR(street.state.position.y, -1.75 - 2.8 + 0.8 + 0.25, 0.15);
  EXPECT_NEAR(street.state.yaw, 0.0, 0.03);
  testing::add_stream(street, 0.0, {0.0, 120.0}, 30.0, 11.0);
  EXPECT_TRUE(street.pilot.release());
  EXPECT_FALSE(street.pilot.release());
  street.run_to(230.0, 40.0);
  EXPECT_GT(street.state.position.x, 230.0);
  EXPECT_LT(street.forced_braking, 1.5);
  EXPECT_EQ(street.indications(), "-RL-");
  street.expect_a_good_ride();
}

TEST(PassengerStop, StopsBehindOneWhoStandsThereAndPullsOutPastThem) {
  BusyStreet street(with_stop(street_route(2), 3.0), kOnItsWay);
  street.cars = {{kStopAt + 1.0, -0.7}};
  street.run_to(230.0, 60.0);
  EXPECT_NEAR(street.first(is_at_stop).x(), kStopAt - 11.0, 3.0);
  EXPECT_LT(street.first(is_at_stop).y(), -0.5);
  EXPECT_GT(street.state.position.x, 230.0);
  street.expect_a_good_ride();
}

TEST(PassengerStop, ChangesToTheKerbLaneFirst) {
  BusyStreet street(with_stop(street_route(2, {}, 1), 3.0),
                    {.position = {10.0, kStreetLane}, .speed = 12.0});
  street.cars = {{5.0, 0.0, 13.0}};
  street.run_to(260.0, 60.0);
  EXPECT_NEAR(street.first(is_at_stop).x(), kStopAt, 0.4);
  EXPECT_NEAR(street.first(is_at_stop).y(), -0.7, 0.15);
  EXPECT_NEAR(street.state.position.y, kStreetLane, 0.2);
  street.expect_a_good_ride();
}

TEST(PassengerStop, ServesSeveralInBendsAndSetsOffForANearOne) {
  const Scenario scenario = testing::scenario_of(R"(
road:
  segments: [{length: 30}, {length: 80, radius: -50}, {length: 80}]
  lanes: 2
  speed_limit: 12
  passenger_stops: [{s: 75, wait: 22}, {s: 120, wait: 2}]
start: {s: 10, speed: 8}
time_limit: 100
goal: {s: 170})");
  for (const char* setting : {"vehicle.preset=bus", "sense=lidar"}) {
    const auto run = testing::drive(scenario, {setting});
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << setting;
    const auto serves = [](const Cycle& cycle) {
      return cycle.status == Status::kWaiting && cycle.cause.code == Reason::kPassengerStop;
    };
    EXPECT_NEAR(0.1 * std::ranges::count_if(testing::cycles_of(run), serves), 24.0, 0.35)
        << setting;
  }
}

TEST(PassengerStop, IsServedOnceThroughNewRoutes) {
  BusyStreet street(with_stop(street_route(1), 6.0), kOnItsWay);
  Route later{Polyline{{100.0, 0.0}, {500.0, 0.0}}, RoadSection::with_lanes(1, kStreetLane)};
  later.passenger_stops = {{kStopAt - 100.0, 6.0}};
  street.run(40.0, is_at_stop);
  street.run(3.0);
  street.pilot.set_route(later);
  street.run(4.0);
  street.pilot.set_route(with_stop(street_route(1), 6.0));
  street.run_to(200.0, 20.0);
  EXPECT_GT(street.state.position.x, 200.0);
  EXPECT_NEAR(0.1 * std::ranges::count_if(street.log, is_at_stop), 6.0, 0.5);
}

}  // namespace
}  // namespace wayfield
