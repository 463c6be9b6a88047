// What `auto` does when braking is no way out, and that it does not swerve when braking is.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/drives.hpp"

namespace wayfield::testing {
namespace {

/// Lanes are 3.5 m wide. The other car comes from 250 m away.
Scenario head_on(int lanes, double speed, std::string_view other) {
  return scenario_of(fmt::format(R"(
road: {{length: 400, speed_limit: {1}, lanes: {0}, oncoming: 1}}
actors: [{{type: car, s: 260, speed: -{1}, {2}}}]
start: {{s: 10, speed: {1}}}
goal: {{s: 240}})",
                                 lanes, speed, other));
}

TEST(Evasion, AWrongWayDriverIsDodgedThroughTheOncomingLane) {
  for (const char* sense : {"sense=objects", "sense=lidar"}) {
    for (const double speed : {8.0, 14.0, 19.0}) {
      const wayfield::Run run = drive(head_on(1, speed, "offset: 0.3"), {sense});
      EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << sense << " at " << speed;
      EXPECT_GT(range_of(run, y_of).high, 2.0);
      EXPECT_NEAR(cycles_of(run).back().state.position.y, 0.0, 0.3);
    }
  }
}

TEST(Evasion, OneWhoComesOverLateIsPassedOnTheSideThatHasRoom) {
  for (const double offset : {1.5, 0.8, -0.5}) {
    const wayfield::Run run = drive(
        head_on(1, 12.0,
                fmt::format("offset: 3.5, manoeuvres: [{{within: 100, offset: {}, duration: 2}}]",
                            offset)));
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << offset;
    EXPECT_EQ(range_of(run, y_of).high > 1.75, offset < 1.0) << offset;
  }
}

TEST(Evasion, ALaneThatRunsOurWayComesFirst) {
  const wayfield::Run run = drive(head_on(2, 14.0, "offset: 3.5"));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, y_of).high, 0.5);
}

TEST(Evasion, TheOncomingLaneIsLeftFreeForOneWhoReturnsToIt) {
  const wayfield::Run run =
      drive(head_on(1, 14.0, "offset: 0, manoeuvres: [{within: 150, offset: 3.5, duration: 3}]"));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, y_of).high, 1.75);
}

TEST(Evasion, ItBrakesRatherThanGrazeTheRoadsEdge) {
  for (const double offset : {0.9, 1.0, 1.1, 1.2}) {
    for (const double within : {13.0, 16.0}) {
      const wayfield::Run run = drive(scenario_of(fmt::format(R"(
settings: {{sim.actuator_lag: 0.25, vehicle.actuator_lag: 0.25, sim.patience: 3}}
road: {{length: 200, speed_limit: 8, lane_width: 3.4}}
actors: [{{type: object, size: [1, 1, 1], s: 60, offset: {}, appears_within: {}}}]
start: {{s: 10, speed: 8}}
goal: {{s: 100}})",
                                                              offset, within)));
      EXPECT_TRUE(run.metrics.outcome == Outcome::kGoal || run.metrics.outcome == Outcome::kBlocked)
          << name_of(run.metrics.outcome) << " at " << offset << " from " << within;
    }
  }
}

}  // namespace
}  // namespace wayfield::testing
