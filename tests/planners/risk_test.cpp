#include <gtest/gtest.h>

#include "planners/guided_drives.hpp"
#include "planners/lap_score.hpp"
#include "support/allocations.hpp"
#include "support/staged_scene.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

Drive drive_cleanly(const std::string& planner, const Scenario& scenario,
                    const std::vector<Assignment>& settings = {}, int seed = 0) {
  Drive drive = testing::drive_with(planner, scenario, settings, {seed});
  EXPECT_EQ(name_of(drive.metrics.outcome), "goal") << scenario.name << " with " << planner;
  EXPECT_EQ(drive.metrics.interventions, 0) << scenario.name << " with " << planner;
  return drive;
}

testing::LapScore rough_lap(std::vector<Assignment> settings, int seed,
                            std::shared_ptr<const LearnedDynamics> model = nullptr) {
  const Scenario scenario = load_scenario("rough-lap");
  settings.push_back({"planner", "risk"});
  RunConfig config = configure(scenario, settings);
  config.pilot.planning.risk.model = std::move(model);
  const Drive drive = simulate(scenario, config, {seed}).drives[0];
  EXPECT_EQ(name_of(drive.metrics.outcome), "goal");
  return testing::score_lap(scenario.tasks[0].route, config.pilot, drive);
}

double broken_share(const testing::LapScore& score) {
  return 1.0 * std::ranges::count(score.broken, true, &std::pair<double, bool>::second) /
         score.broken.size();
}

TEST(Risk, DrivesTheOffRoadScenariosOnLidar) {
  for (const char* name : {"offroad-static", "offroad-pedestrian", "offroad-vehicle"}) {
    const Scenario scenario = load_scenario(name);
    ASSERT_EQ(configure(scenario, {}).sense, Sense::kLidar);
    const Metrics metrics = drive_cleanly("risk", scenario).metrics;
    EXPECT_GT(metrics.min_clearance, Vehicle{}.clearance) << name;
    EXPECT_EQ(metrics.breaches.speed_limit, 0) << name;
  }
}

TEST(Risk, KeepsMoreClearanceThanTheSameMpcWithoutItsMap) {
  for (const char* name : {"crossing-pair", "left-turner"}) {
    const Scenario scenario = load_scenario(name);
    for (const int seed : {0, 1}) {
      const Drive without = drive_cleanly("risk", scenario, {{"risk.use_map", "false"}}, seed);
      EXPECT_GT(drive_cleanly("risk", scenario, {}, seed).metrics.min_clearance,
                without.metrics.min_clearance + 0.4)
          << name;
    }
  }
}

TEST(Risk, BrakesForACrossingPersonWithoutTurningAcrossTheRoad) {
  for (const int seed : {4, 5}) {
    for (const Cycle& cycle :
         drive_cleanly("risk", load_scenario("crossing-pair"), {}, seed).cycles)
      ASSERT_LT(std::abs(cycle.state.yaw), 0.35);
  }
}

TEST(Risk, LearningHalvesTheModelErrorTracksBetterAndKeepsTheChanceConstraints) {
  for (const int seed : {0, 1, 2}) {
    const testing::LapScore nominal = rough_lap({{"risk.learn", "false"}}, seed);
    const testing::LapScore learned = rough_lap({}, seed);
    EXPECT_LT(learned.model_error, 0.5 * nominal.model_error);
    EXPECT_LT(learned.offset, nominal.offset);
    EXPECT_LE(broken_share(learned), 0.05);
  }
  EXPECT_GT(broken_share(rough_lap({{"risk.violation", "0.5"}}, 0)), 0.05);
}

TEST(Risk, DrivesOnAModelThatItIsGiven) {
  const Scenario scenario = load_scenario("rough-lap");
  const std::vector<Cycle> log = testing::drive_with("risk", scenario, {}, {5}).cycles;
  const auto model = std::make_shared<LearnedDynamics>(Vehicle::preset("risk-paper"), 0.1);
  for (std::size_t i = 1; i + 2 < log.size(); ++i) {
    VehicleState from = log[i].state;
    from.steer = log[i - 1].command.steer;
    from.accel = log[i - 1].command.accel;
    const Rates rates{(log[i].command.steer - from.steer) / 0.1,
                      (log[i].command.accel - from.accel) / 0.1};
    model->learn(model->input_of(from, rates), model->residual_of({from, rates, log[i + 1].state}));
  }
  const testing::LapScore given = rough_lap({{"risk.learn", "false"}}, 0, model);
  EXPECT_LT(given.model_error, 0.5 * rough_lap({{"risk.learn", "false"}}, 0).model_error);
  EXPECT_LE(broken_share(given), 0.05);

  PlannerConfig config{.kind = PlannerKind::kRisk, .risk = {.step = 0.05, .model = model}};
  EXPECT_THROW(make_planner(config, {}), InputError);
  config.risk = {.model_file = "never-loaded.json"};
  EXPECT_THROW(make_planner(config, {}), InputError);
}

TEST(Risk, ThePapersTablesDriveWithinTheirLimits) {
  for (const auto& [preset, lock] :
       {std::pair{"paper-simulation", 0.2}, std::pair{"paper-field", 0.15}}) {
    const Drive drive =
        testing::drive_with("risk", load_scenario("left-turner"), {{"risk.preset", preset}});
    EXPECT_EQ(drive.metrics.outcome, Outcome::kGoal) << preset;
    EXPECT_GT(drive.metrics.min_clearance, Vehicle{}.clearance);
    EXPECT_EQ(drive.metrics.interventions, 0);
    for (std::size_t i = 1; i < drive.cycles.size(); ++i) {
      const Command& command = drive.cycles[i].command;
      EXPECT_LE(std::abs(command.steer), lock + 1e-3);
      EXPECT_LE(std::abs(command.steer - drive.cycles[i - 1].command.steer), 0.02 + 1e-4);
      EXPECT_LE(std::abs(command.accel), 0.5 * 9.81);
    }
  }
}

TEST(Risk, WithoutTheGuideTheMapAloneGivesPeopleRoom) {
  const auto with_map = [](const char* used) {
    return testing::drive_with("risk", load_scenario("crossing-pair"),
                               {{"risk.guided", "false"}, {"risk.use_map", used}})
        .metrics;
  };
  const Metrics mapped = with_map("true");
  EXPECT_EQ(mapped.outcome, Outcome::kGoal);
  EXPECT_EQ(mapped.interventions, 0);
  EXPECT_GT(mapped.min_clearance, 0.7);
  EXPECT_LT(with_map("false").min_clearance, 0.5);
}

TEST(Risk, IsNotPushedThroughARedLightByTheCarBehind) {
  const Drive drive = drive_cleanly("risk", parse_scenario(R"(
road:
  length: 150
  speed_limit: 10
  lights: [{s: 70, phases: [{colour: red, duration: 14}, {colour: green, duration: 100}]}]
actors: [{type: car, s: 8, speed: 12, follows: true}]
start: {s: 20, speed: 10}
goal: {s: 100})",
                                                           "test.yaml"));
  EXPECT_EQ(drive.metrics.breaches.red_light + drive.metrics.breaches.speed_limit, 0);
  EXPECT_EQ(drive.cycles[135].state.speed, 0.0);
}

TEST(Risk, CreepsThroughAGateThatLeavesLittleMoreThanItsClearance) {
  for (const char* speed : {"1", "8"}) {
    drive_cleanly("risk",
                  parse_scenario(R"(
road: {length: 80, width: 6}
actors:
  - {type: object, size: [1, 1.6, 1], s: 20, offset: 2.2}
  - {type: object, size: [1, 1.6, 1], s: 20, offset: -2.2}
time_limit: 45
start: {s: 5}
goal: {s: 30})",
                                 "test.yaml"),
                  {{"speed", speed}});
  }
}

TEST(Risk, DoesNotAllocateAmongManyHulls) {
  struct Passing final : PlanCheck {
    Verdict check(const Scene& /*scene*/, const Trajectory& /*plan*/) const override { return {}; }
  } passing;
  testing::StagedScene stage({{-6.0, 6.0}}, 8.0);
  const auto planner = make_planner({.kind = PlannerKind::kRisk}, stage.vehicle);
  Plan plan;
  planner->plan(stage.scene, passing, plan);
  for (int cycle = 0; cycle < 30; ++cycle) {
    for (int i = 0; i < 15; ++i)
      stage.add_box({0.1 * (15 * cycle + i), i % 2 == 0 ? 2.0 : -3.0}, {0.3, 0.3});
    stage.scene.time += 0.1;
    EXPECT_EQ(testing::allocations_in([&] { planner->plan(stage.scene, passing, plan); }), 0U);
    EXPECT_FALSE(plan.trajectory.states.empty());
  }
}

TEST(Auto, DrivesTheRiskPapersScenes) {
  for (const char* name : {"offroad-static", "offroad-pedestrian", "offroad-vehicle",
                           "crossing-pair", "left-turner", "rough-lap"})
    EXPECT_EQ(name_of(testing::drive_with("auto", load_scenario(name)).metrics.outcome), "goal")
        << name;
}

}  // namespace
}  // namespace wayfield
