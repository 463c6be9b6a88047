#include <gtest/gtest.h>

#include "sim/lidar_scenes.hpp"

namespace wayfield::testing {
namespace {

TEST(LidarEncounters, ACarAheadThatBrakesIsNotHit) {
  struct Case {
    double speed, gap, time, braking;
  };
  for (const auto& [speed, gap, time, braking] : {Case{6.0, 10.0, 3.0, 11.5},
                                                  {18.0, 11.0, 0.8, 6.0},
                                                  {25.0, 36.0, 3.0, 4.0},
                                                  {35.0, 52.0, 2.0, 11.5}}) {
    const auto run = drive(braking_lead(speed, gap, time, braking));
    EXPECT_EQ(run.metrics.outcome, Outcome::kTimeout) << speed;
    EXPECT_GT(run.metrics.min_clearance, 0.3) << speed;
  }
}

TEST(LidarEncounters, AnOncomingCarPartlyInOurLaneIsPassed) {
  for (const double speed : {5.0, 8.0, 14.0})
    EXPECT_EQ(drive(intruding_oncomer(speed, speed, 1.35)).metrics.outcome, Outcome::kGoal)
        << speed;
}

TEST(LidarEncounters, SomeoneFromBehindAVanIsNotHitThanksToTheRule) {
  for (const double offset : {-2.7, 2.9})
    EXPECT_EQ(drive(runner_behind_van(13.0, 2.0, offset)).metrics.outcome, Outcome::kGoal)
        << offset;
  EXPECT_EQ(
      drive(runner_behind_van(13.0, 2.0, -2.7), {"rules.blind_corner_speed=100"}).metrics.outcome,
      Outcome::kCollision);
}

Scenario street_with(std::string_view actors) {
  return on_lidar(
      fmt::format("road: {{length: 300, speed_limit: 13, oncoming: 1}}\nactors: [{}]\n"
                  "start: {{s: 10, speed: 13}}\ngoal: {{s: 100}}\n",
                  actors));
}

TEST(LidarEncounters, EveryPlannerSlowsGentlyForAVan) {
  const Scenario street = street_with("{type: truck, size: [6, 2, 2.5], s: 80, offset: -2.9}");
  for (const std::string planner :
       {"auto", "field", "convex", "cone", "risk", "lattice", "frenet"}) {
    const auto run = drive(street, {"planner=" + planner});
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << planner;
    EXPECT_NEAR(range_of(run, speed_of).low, Rules{}.blind_corner_speed, 1.5) << planner;
    EXPECT_GT(range_of(run, accel_of).low, -3.0) << planner;
    EXPECT_TRUE(std::ranges::any_of(cycles_of(run), [](const Cycle& cycle) {
      return cycle.cause.code == Reason::kBlindCorner;
    })) << planner;
  }
}

TEST(LidarEncounters, ParkedCarsAreNoReasonToSlow) {
  std::string cars;
  for (int s = 40; s < 100; s += 7) cars += fmt::format("{{type: car, s: {}, offset: -2.8}}, ", s);
  EXPECT_GT(range_of(drive(street_with(cars)), speed_of).low, 12.0);
}

}  // namespace
}  // namespace wayfield::testing
