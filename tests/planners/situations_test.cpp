// Situations that users of other planners report, in closed loop with every planner.

#include <gtest/gtest.h>

#include "support/drives.hpp"
#include "wayfield/sim/simulation.hpp"

namespace wayfield::testing {
namespace {

double steer_of(const Cycle& cycle) { return cycle.command.steer; }

class Situation : public ::testing::TestWithParam<std::string_view> {
 protected:
  static RunConfig config_for(const Scenario& scenario) {
    return configure(scenario, std::array{Assignment{"planner", std::string(GetParam()), "test"}});
  }

  /// Expects `outcome`, and that the supervisor never has to step in.
  static wayfield::Run drive(const std::string& yaml, Outcome outcome = Outcome::kGoal) {
    const Scenario scenario = scenario_of(yaml);
    wayfield::Run run = simulate(scenario, config_for(scenario));
    EXPECT_EQ(name_of(run.metrics.outcome), name_of(outcome));
    EXPECT_EQ(run.metrics.interventions, 0);
    return run;
  }
};

TEST_P(Situation, AtRestASlightlyNegativeSpeedNeitherMovesTheWheelNorHindersTheStart) {
  const Scenario scenario = scenario_of(R"(
road: {length: 100, lights: [{s: 12.4, phases: [{colour: red, duration: 4}, {colour: green, duration: 99}]}]}
start: {s: 10, offset: 0.3, steer: 0.05}
goal: {s: 30})");
  Simulation simulation(scenario, config_for(scenario));
  Pilot pilot(config_for(scenario).pilot, simulation.task().route);
  for (int k = 0; !simulation.outcome(); ++k) {
    Observation observation = simulation.observe();
    if (observation.state.speed == 0.0) {
      observation.state.speed = -0.01 * (k % 4);
      observation.state.accel = -0.1 * (k % 3);
    }
    const Decision& decision = pilot.step(observation);
    EXPECT_NE(decision.status, Status::kOverruled) << k;
    simulation.step(decision.command);
  }
  const wayfield::Run run = simulation.finish();
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(run.metrics.duration, 13.0);
  EXPECT_EQ(range_of(run, speed_of, {0.0, 3.9}).high, 0.0);
  EXPECT_EQ(range_of(run, steer_of, {0.0, 3.9}).width(), 0.0);
}

TEST_P(Situation, PassesAnObstacleDeadAheadOnOneSide) {
  const auto run = drive(R"(
road: {length: 160, width: 11, speed_limit: 8}
actors: [{type: object, s: 55}]
start: {s: 5, speed: 8}
goal: {s: 75})");
  const Interval offsets = range_of(run, y_of, {0.0, 6.5});
  EXPECT_LT(std::min(-offsets.low, offsets.high), 0.15);
  EXPECT_GT(range_of(run, speed_of).low, 4.0);
}

const char* const kNarrowGate = R"(
settings: {sim.patience: 2}
actors: [{type: object, size: [1, 2, 1], s: 55, offset: 1.75}, {type: object, size: [1, 2, 1], s: 55, offset: -1.75}]
start: {s: 5, speed: 8}
goal: {s: 75}
)";

TEST_P(Situation, GoesRoundAGapThatIsSlightlyTooNarrow) {
  const auto run =
      drive(std::string("road: {length: 160, width: 14, speed_limit: 8}") + kNarrowGate);
  EXPECT_GT(run.metrics.min_clearance, 0.2);
}

TEST_P(Situation, StopsBeforeThatGapIfThereIsNoWayRoundAndSaysWhy) {
  const auto run = drive(std::string("road: {length: 160, width: 6, speed_limit: 8}") + kNarrowGate,
                         Outcome::kBlocked);
  EXPECT_GT(run.metrics.min_clearance, 0.5);
  EXPECT_EQ(cycles_of(run).rbegin()[1].reason, "stopping: the way is blocked");
}

TEST_P(Situation, DrivesOnWhenTheBlockerLeaves) {
  const auto run = drive(R"(
road: {length: 120, speed_limit: 6}
actors: [{type: object, size: [1, 2, 1], s: 35, manoeuvres: [{time: 12, offset: -5}]}]
start: {s: 5, speed: 6}
goal: {s: 50})");
  EXPECT_EQ(cycles_of(run).at(120).state.speed, 0.0);
  EXPECT_GT(cycles_of(run).at(165).state.speed, 1.0);
}

TEST_P(Situation, SetsOffFromInsideTheSafetyMargin) {
  for (const char* car : {"s: 10, offset: 1.855", "s: 12, offset: -1.855", "s: 5.35"}) {
    SCOPED_TRACE(car);
    const auto run = drive(std::string("actors: [{type: car, ") + car + R"(}]
road: {length: 100, width: 8, speed_limit: 6}
start: {s: 10}
goal: {s: 40})");
    EXPECT_GT(run.metrics.min_clearance, 0.05);
    EXPECT_LT(range_of(run, accel_of).high, 2.0 * Vehicle{}.comfort_accel);
  }
}

TEST_P(Situation, ComesBackFromOffTheRoadWithoutARush) {
  for (const char* start : {"offset: -1.5", "offset: -2.5, speed: 3", "offset: -4, speed: 7"}) {
    SCOPED_TRACE(start);
    const auto run = drive(std::string("start: {s: 10, ") + start + R"(}
road: {length: 120, lanes: 2, speed_limit: 8}
goal: {s: 70})");
    EXPECT_NEAR(cycles_of(run).back().state.position.y, 0.0, 0.5);
    EXPECT_LT(range_of(run, accel_of).high, 2.5);
  }
}

TEST_P(Situation, TurnsOntoTheRouteFromSixtyDegreesOff) {
  for (const char* start : {"yaw: 1.047", "yaw: -1.047, offset: 2, speed: 2"}) {
    SCOPED_TRACE(start);
    const auto run = drive(std::string("start: {s: 10, ") + start + R"(}
road: {length: 120, width: 16, speed_limit: 6}
goal: {s: 55})");
    EXPECT_NEAR(cycles_of(run).back().state.position.y, 0.0, 0.7);
  }
}

TEST_P(Situation, WithWeakBrakesStillStopsAtTheEnd) {
  const auto run = drive(R"(
settings: {sim.drive_factor: 0.6}
road: {length: 90, speed_limit: 10}
start: {s: 5, speed: 10}
goal: end)");
  EXPECT_NEAR(cycles_of(run).back().state.position.x, 90.0, 0.3);
}

TEST_P(Situation, PastTheRoutesEndStaysThere) {
  EXPECT_LT(drive("road: {length: 60}\nstart: {s: 65}\ngoal: end").metrics.distance, 0.01);
}

/// The greatest change of the commanded wheel angle in a cycle, from `time` on.
double largest_steering_step(const wayfield::Run& run, double time) {
  const std::vector<Cycle>& cycles = cycles_of(run);
  double largest = 0.0;
  for (std::size_t k = 1; k < cycles.size(); ++k) {
    if (cycles[k].time > time - 1e-6)
      largest = std::max(largest, std::abs(steer_of(cycles[k]) - steer_of(cycles[k - 1])));
  }
  return largest;
}

TEST_P(Situation, TakesOverFromADriverWhoHasTurnedTheWheel) {
  const Scenario scenario = scenario_of(
      "road: {length: 150, width: 12, speed_limit: 6}\nstart: {s: 5, speed: 6}\ngoal: {s: 70}");
  Simulation simulation(scenario, config_for(scenario));
  Pilot pilot(config_for(scenario).pilot, simulation.task().route);
  for (int k = 0; !simulation.outcome(); ++k) {
    const bool by_hand = k >= 10 && k < 18;
    if (by_hand) pilot.watch(simulation.observe());
    simulation.step(by_hand ? Command{0.0, 0.12} : pilot.step(simulation.observe()).command);
  }
  const wayfield::Run run = simulation.finish();
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(largest_steering_step(run, 1.8), 0.0401);
  EXPECT_NEAR(cycles_of(run).back().state.position.y, 0.0, 0.3);
}

TEST_P(Situation, TakesANewRouteInMidDriveWithoutAJerkOfTheWheel) {
  const Scenario scenario = scenario_of(
      "road: {length: 200, width: 14, speed_limit: 8}\nstart: {s: 5, speed: 8}\ngoal: {s: 100}");
  Simulation simulation(scenario, config_for(scenario));
  Pilot pilot(config_for(scenario).pilot, simulation.task().route);
  for (int k = 0; !simulation.outcome(); ++k) {
    // It begins elsewhere, so every distance along it differs.
    if (k == 20)
      pilot.set_route(
          {Polyline{{-50.0, 2.0}, {200.0, 2.0}}, {.edges = {-5.0, 5.0}, .speed_limit = 8.0}});
    const Decision& decision = pilot.step(simulation.observe());
    EXPECT_EQ(decision.status, Status::kDriving) << k;
    simulation.step(decision.command);
  }
  const wayfield::Run run = simulation.finish();
  EXPECT_LT(largest_steering_step(run, 0.0), 0.025);  // The wheel could do 0.04.
  EXPECT_NEAR(cycles_of(run).back().state.position.y, 2.0, 0.3);
}

TEST_P(Situation, DoesNotStopOnLidarForASpeedBumpOrTheFootOfAHill) {
  const auto run = drive(R"(
settings: {sense: lidar}
road:
  length: 150
  lane_width: 4
  speed_limit: 7
  elevation: [[28, 0], [28.4, 0.08], [28.6, 0.08], [29, 0], [50, 0], [150, 15]]
start: {s: 5, speed: 7}
goal: {s: 60})");
  EXPECT_GT(range_of(run, speed_of).low, 5.5);
}

INSTANTIATE_TEST_SUITE_P(With, Situation, ::testing::ValuesIn(kPlannerNames),
                         [](auto& planner) { return std::string(planner.param); });

}  // namespace
}  // namespace wayfield::testing
