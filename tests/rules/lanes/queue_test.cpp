#include "support/busy_street.hpp"
#include "support/drives.hpp"

namespace wayfield {
namespace {

using testing::BusyStreet;
using testing::kStreetLane;
using testing::street_route;
using testing::StreetMoment;

/// With room to pass in a second lane, which may be an oncoming one, and a gear to back up in.
BusyStreet street_to_queue_in(bool two_way) {
  Route route = street_route(2);
  for (RoadSection& section : route.sections) section.lane_storage[1].oncoming = two_way;
  PilotConfig config;
  config.rules.use_oncoming_lanes = true;
  config.vehicle.reverse_speed = 1.0;
  return {route, {.position = {10.0, 0.0}, .speed = 10.0}, config};
}

TEST(Queue, WaitsCloseBehindALongJamAndMovesOffWithIt) {
  for (const bool two_way : {false, true}) {
    BusyStreet street = street_to_queue_in(two_way);
    for (int i = 0; i < 4; ++i)
      street.cars.push_back({130.0 - 6.6 * i, 0.0, 0.0, 12.0, {0.0, 70.0 + i}});
    street.run(70.0);
    const double gap = street.cars.back().x - street.state.position.x - 4.55;
    EXPECT_NEAR(gap, 2.5, 0.5);
    EXPECT_EQ(street.log.back().reason, Reason::kQueue);
    EXPECT_EQ(street.log.back().status, Status::kWaiting);
    street.run(20.0, [&](auto&) { return street.cars.back().speed > 0.5; });
    const double off = street.time();
    street.run(10.0, [](auto& now) { return now.state.speed > 0.5; });
    EXPECT_LT(street.time() - off, 1.5);
    street.run(10.0);
    EXPECT_LT(street.range(&StreetMoment::y).width(), 0.05);
    EXPECT_LT(street.range([](auto& now) { return now.state.steer; }).width(), 0.01);
    EXPECT_EQ(street.indications(), "-");
    street.expect_a_good_ride();
  }
}

TEST(Queue, PassesOneWhoHasStoppedAloneOnlyAfterAWhile) {
  for (const bool two_way : {false, true}) {
    BusyStreet street = street_to_queue_in(two_way);
    street.cars = {{128.0, 0.0, 1.6, 1.6, {0.0, kInfinity}}};
    street.run_to(150.0, 40.0);
    EXPECT_GT(street.state.position.x, 150.0);
    EXPECT_LT(street.range(&StreetMoment::y, {0.0, 8.5}).high, 1.0);
    EXPECT_GT(street.least_gap, 0.3);
  }
}

TEST(Queue, PassesTwoWhoAreParkedInTheLaneSomeWayApart) {
  for (const bool two_way : {false, true}) {
    BusyStreet street = street_to_queue_in(two_way);
    for (const double x : {120.0, 130.0})
      street.cars.push_back({x, 0.0, 0.0, 0.0, {0.0, kInfinity}});
    street.run_to(150.0, 30.0);
    EXPECT_GT(street.state.position.x, 150.0);
    EXPECT_GT(street.least_gap, 0.3);
  }
}

TEST(Queue, IsNotSeenInALongBarrierOnLidar) {
  const auto run = testing::drive(load_scenario("merge"), {"sense=lidar"});
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
}

TEST(Queue, PassesARowThatIsParkedAtTheKerb) {
  BusyStreet street = street_to_queue_in(true);
  for (int i = 0; i < 4; ++i) street.cars.push_back({130.0 - 6.0 * i, -0.8});
  street.run_to(200.0, 20.0);
  EXPECT_GT(street.state.position.x, 200.0);
  EXPECT_EQ(street.indications(), "-L-R-");
  street.expect_a_good_ride();
}

}  // namespace
}  // namespace wayfield
