// What the pilot does when its sensors, its clock or the vehicle let it down.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/drives.hpp"
#include "support/errors.hpp"

namespace wayfield::testing {
namespace {

/// A bend between kerbs, which a stop with the wheels held would leave.
Scenario bend_with(const std::string& lines) {
  return scenario_of(lines + R"(
road: {segments: [{length: 40}, {length: 50, radius: 45}, {length: 90}], speed_limit: 10}
start: {s: 5, speed: 10}
goal: {s: 130})");
}

void expect_within_limits(const wayfield::Run& run, const Vehicle& vehicle = {}) {
  Command last;
  for (const Cycle& cycle : cycles_of(run)) {
    ASSERT_LE(std::abs(cycle.command.steer - last.steer), 0.1 * vehicle.max_steer_rate + 1e-9)
        << cycle.time;
    ASSERT_LE(std::abs(cycle.command.accel - last.accel), 0.1 * vehicle.max_jerk + 1e-9);
    ASSERT_LE(std::abs(cycle.command.accel), vehicle.grip);
    last = cycle.command;
  }
}

struct Mishap {
  const char* name;
  const char* fault;
  std::string_view reason;
  bool halts;
};

class Faults : public ::testing::TestWithParam<Mishap> {};

TEST_P(Faults, StopTheVehicleOnTheRoadWithAReasonAndItResumes) {
  const auto run = drive(bend_with(std::string("faults: [") + GetParam().fault + "]"));
  EXPECT_EQ(name_of(run.metrics.outcome), "goal");
  const auto overruled = std::ranges::find(cycles_of(run), Status::kOverruled, &Cycle::status);
  ASSERT_NE(overruled, cycles_of(run).end());
  EXPECT_EQ(overruled->reason, GetParam().reason);
  EXPECT_NEAR(overruled->time, 2.9, 0.45);
  EXPECT_LT(overruled->command.accel, -2.0);
  EXPECT_EQ(range_of(run, speed_of).low == 0.0, GetParam().halts);
  expect_within_limits(run);
}

INSTANTIATE_TEST_SUITE_P(
    Of, Faults,
    ::testing::Values(Mishap{"dropout", "{type: dropout, time: 2.5, duration: 4}",
                             "braking: the measurements are stale", true},
                      Mishap{"long_delay", "{type: delay, time: 2.5, duration: 4, by: 0.9}",
                             "braking: the measurements are stale", true},
                      Mishap{"garbage", "{type: garbage, time: 3, duration: 4}",
                             "braking: the time or the measured state is impossible", true},
                      Mishap{"pose_jump", "{type: pose_jump, time: 3, duration: 0.4, left: 3}",
                             "braking: the measured pose has jumped or frozen", false},
                      Mishap{"clock_back", "{type: clock_jump, time: 3, by: -1000}",
                             "braking: the clock stands still or has run back", false},
                      Mishap{"clock_on", "{type: clock_jump, time: 3, by: 1000}",
                             "braking: the clock has jumped, or cycles were missed", false}),
    [](auto& mishap) { return mishap.param.name; });

TEST(ShortFaults, LateMeasurementsAreMovedOnToThePresent) {
  const auto clean = drive(bend_with(""));
  const auto late = drive(bend_with("faults: [{type: delay, time: 1, by: 0.4}]"));
  ASSERT_EQ(name_of(late.metrics.outcome), "goal");
  EXPECT_EQ(late.metrics.interventions, 0);
  for (const int k : {40, 60, 80, 100})
    EXPECT_LT(norm(cycles_of(late)[k].state.position - cycles_of(clean)[k].state.position), 0.3);
}

TEST(ShortFaults, AGhostHoldsTheVehicleUpOnlyWhileItIsSeen) {
  const auto run = drive(bend_with("faults: [{type: ghost, time: 0.5, duration: 7, ahead: 22}]"));
  EXPECT_EQ(name_of(run.metrics.outcome), "goal");
  EXPECT_LT(range_of(run, speed_of, {0.0, 7.5}).low, 0.5);
}

TEST(ShortFaults, MissedObjectsAndLowGripReachTheDrive) {
  const std::string wall = "actors: [{type: object, size: [1, 4, 1], s: 70}]\n";
  EXPECT_EQ(name_of(drive(bend_with(wall), {"sim.patience=2"}).metrics.outcome), "blocked");
  EXPECT_EQ(name_of(drive(bend_with(wall + "faults: [{type: missed, time: 1}]")).metrics.outcome),
            "collision");
  const auto icy = drive(bend_with("faults: [{type: low_grip, time: 3.5, factor: 0.05}]"));
  EXPECT_EQ(name_of(icy.metrics.outcome), "off_road");
}

TEST(ShortFaults, AnObjectThatIsMissedForASecondIsRemembered) {
  const Scenario scenario = scenario_of(R"(
settings: {sim.patience: 1}
road: {length: 200, speed_limit: 15}
actors: [{type: object, size: [1, 4, 1], s: 50, appears_within: 18}]
faults: [{type: missed, time: 1.8, duration: 1.2}]
start: {s: 5, speed: 15}
goal: {s: 100})");
  EXPECT_EQ(name_of(drive(scenario).metrics.outcome), "blocked");
  EXPECT_EQ(name_of(drive(scenario, {"safety.memory=0"}).metrics.outcome), "collision");
}

TEST(ShortFaults, AStopWithoutAStateStillMindsNewObjects) {
  const auto run = drive(scenario_of(R"(
settings: {sim.patience: 1}
road: {length: 200, speed_limit: 15}
actors: [{type: object, size: [1, 4, 1], s: 40, appears_within: 13}]
faults: [{type: garbage, time: 1.2, duration: 3}]
start: {s: 5, speed: 15}
goal: {s: 100})"));
  EXPECT_EQ(name_of(run.metrics.outcome), "blocked");
}

TEST(ShortFaults, APoseThatIsWrongForOverASecondDoesNotSteerTheVehicle) {
  for (const char* left : {"0.8", "2.5"}) {
    const auto run = drive(scenario_of(
        std::string("faults: [{type: pose_jump, time: 1, duration: 1.5, left: ") + left + R"(}]
road: {length: 200, lane_width: 3, speed_limit: 12}
start: {s: 5, speed: 12}
goal: {s: 70})"));
    EXPECT_EQ(name_of(run.metrics.outcome), "goal");
    EXPECT_LT(range_of(run, y_of).width(), 0.2) << left;
  }
}

TEST(ShortFaults, ANoisyPoseThatHasJumpedAndComeBackLeavesNoError) {
  for (int seed = 0; seed < 12; ++seed) {
    const auto run = drive(scenario_of(fmt::format(R"(
settings: {{sim.along_noise: 0.27, sim.across_noise: 0.09, sim.speed_noise: 0.2,
  estimator.along_noise: 0.27, estimator.across_noise: 0.09, estimator.speed_noise: 0.2}}
faults: [{{type: pose_jump, time: 1, duration: 1, ahead: 1.6, left: {}}}]
road: {{length: 200, lane_width: 3.5, speed_limit: 14}}
start: {{s: 5, speed: 14}}
goal: {{s: 80}})",
                                                   1.0 + 0.07 * seed)),
                           {}, {.seed = seed});
    EXPECT_LT(range_of(run, y_of).width(), 0.4) << seed;
  }
}

TEST(ShortFaults, APoseThatStaysInItsNewPlaceIsBelieved) {
  const auto run = drive(scenario_of(R"(
faults: [{type: pose_jump, time: 1, left: 2}]
road: {length: 200, width: 12, speed_limit: 8}
start: {s: 5, speed: 8}
goal: {s: 80})"));
  EXPECT_NEAR(y_of(cycles_of(run).back()), -2.0, 0.2);
}

TEST(Trim, KeepsWithinALowJerkLimit) {
  Vehicle vehicle;
  vehicle.max_jerk = 3.0;
  const auto run = drive(scenario_of(R"(
settings: {vehicle.max_jerk: 3, vehicle.actuator_lag: 0.2, sim.actuator_lag: 0.2}
road: {length: 60, speed_limit: 6, elevation: [[10, 0], [70, 9]]}
start: {s: 5, speed: 6}
goal: end)"));
  EXPECT_EQ(name_of(run.metrics.outcome), "goal");
  expect_within_limits(run, vehicle);
}

TEST(ShortFaults, AMissedDeadlineStopsTheVehicle) {
  // No plan takes as little as a nanosecond.
  const auto run = drive(bend_with(""), {"safety.deadline=1e-9", "sim.patience=1"});
  EXPECT_EQ(name_of(run.metrics.outcome), "blocked");
  EXPECT_EQ(cycles_of(run)[0].reason, "braking: the plan missed its deadline");
}

TEST(ShortFaults, AFrozenPoseIsNoticed) {
  Pilot pilot({}, {Polyline{{0.0, 0.0}, {500.0, 0.0}}, RoadSection{}});
  for (int k = 0; k < 20; ++k) {
    const Decision& decision =
        pilot.step({.time = 0.1 * k, .state = {{10.0 + 0.5 * std::min(k, 10), 0.0}, 0.0, 5.0}});
    if (k < 13 || k > 14) {
      EXPECT_EQ(decision.status, k < 13 ? Status::kDriving : Status::kOverruled) << k;
    }
  }
}

TEST(Trim, OffsetsASteeringOffset) {
  const Scenario road =
      scenario_of("road: {length: 400, width: 8}\nstart: {s: 5, speed: 12}\ngoal: {s: 250}");
  const auto last_offset = [&](const char* trim) {
    return std::abs(
        cycles_of(drive(road, {"sim.steering_offset=0.02", trim})).back().state.position.y);
  };
  EXPECT_LT(last_offset("estimator.trim=true"), 0.03);
  EXPECT_GT(last_offset("estimator.trim=false"), 0.1);
}

TEST(Trim, HoldsTheSpeedUpAndDownAHill) {
  const Scenario hill = scenario_of(R"(
road: {length: 300, speed_limit: 6, elevation: [[20, 0], [100, 9], [110, 9], [190, 0]]}
start: {s: 5, speed: 6}
goal: {s: 180})");
  const auto worst_error = [&](const char* trim) {
    double worst = 0.0;
    const auto run = drive(hill, {trim});
    for (const Cycle& cycle : cycles_of(run)) {
      const double x = cycle.state.position.x;
      if ((x > 60.0 && x < 95.0) || x > 150.0)
        worst = std::max(worst, std::abs(cycle.state.speed - 6.0));
    }
    return worst;
  };
  EXPECT_LT(worst_error("estimator.trim=true"), 0.15);
  EXPECT_GT(worst_error("estimator.trim=false"), 0.5);
}

TEST(Noise, TheFilterKeepsTheCutInSafeAndTheWheelCalm) {
  const auto calm = drive(load_scenario("sudden-cut-in"), {"planner=field"});
  const Scenario noisy = load_scenario("sudden-cut-in-noisy");
  for (int seed = 0; seed < 4; ++seed) {
    const auto run = drive(noisy, {"planner=field"}, {.seed = seed});
    EXPECT_EQ(name_of(run.metrics.outcome), "goal");
    EXPECT_EQ(run.metrics.interventions, 0);
    EXPECT_LT(run.metrics.rms_steer_rate, 2.0 * calm.metrics.rms_steer_rate) << seed;
  }
  const auto unfiltered =
      drive(noisy, {"planner=field", "estimator.along_noise=0", "estimator.across_noise=0",
                    "estimator.speed_noise=0", "estimator.yaw_noise=0", "estimator.pose_jump=0"});
  EXPECT_GT(unfiltered.metrics.rms_jerk, 2.0 * drive(noisy, {"planner=field"}).metrics.rms_jerk);
}

TEST(FaultFiles, SayWhatIsWrong) {
  const auto message = [](const char* fault) {
    return error_of([&] { bend_with(std::string("faults: [") + fault + "]"); });
  };
  EXPECT_NE(message("{type: delay, time: 1}").find("by"), std::string::npos);
  EXPECT_NE(message("{type: ghost, time: 1}").find("ahead"), std::string::npos);
  EXPECT_NE(message("{type: dropout, time: 1, by: 2}").find("test.yaml:1"), std::string::npos);
  EXPECT_NE(message("{type: gost, time: 1}").find("ghost"), std::string::npos);
}

}  // namespace
}  // namespace wayfield::testing
