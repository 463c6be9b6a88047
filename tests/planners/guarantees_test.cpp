// What no preference may buy from `auto`, and what the supervisor holds every planner to.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "planners/auto/ranking.hpp"
#include "support/drives.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {
namespace {

double front_of(const Cycle& cycle) { return cycle.state.position.x + 0.5 * Vehicle{}.length; }

/// Expects `outcome`, in comfort and with no help from the supervisor.
wayfield::Run ride(const std::string& yaml, Outcome outcome = Outcome::kGoal,
                   const std::vector<std::string>& settings = {}) {
  SCOPED_TRACE(yaml);
  wayfield::Run run = drive(scenario_of(yaml), settings);
  EXPECT_EQ(name_of(run.metrics.outcome), name_of(outcome));
  EXPECT_EQ(run.metrics.interventions, 0);
  EXPECT_EQ(run.metrics.breaches.red_light + run.metrics.breaches.speed_limit, 0);
  EXPECT_TRUE(run.metrics.comfort.within_bounds());
  return run;
}

const char* const kRedUntil14 = R"(
road:
  length: 250
  speed_limit: 10
  oncoming: 1
  lights: [{s: 60, phases: [{colour: red, duration: 14}, {colour: green, duration: 99}]}]
goal: {s: 80}
)";

TEST(Ranking, NoAmountOfALowerTierOutweighsAHigherOne) {
  using autoplan::Score;
  const StagedScene stage({}, 10.0);
  const autoplan::Ranking ranking(stage.scene);
  const std::array tiers{&Score::cost,   &Score::strain, &Score::doubt, &Score::jolt,
                         &Score::hazard, &Score::breach, &Score::harm};
  Random random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const int tier = random.integer(1, tiers.size() - 1);
    Score higher{.strain = tiers[tier] == &Score::jolt ? 0.05F : 0.0F};  // A jolt is a strain too.
    higher.*tiers[tier] = 0.05F;
    Score lower;
    for (int i = 0; i < tier; ++i) lower.*tiers[i] = std::exp(random.uniform(-5.0, 20.0));
    ASSERT_LT(ranking.rank(lower), ranking.rank(higher)) << tier;
  }
}

TEST(Guarantees, WaitsAtRedWhateverThePoseDoes) {
  for (const char* more : {"start: {speed: 10}\nfaults: [{type: pose_jump, time: 11, ahead: 0.7}]",
                           "start: {speed: 10}\nsettings: {sim.along_noise: 0.2}"}) {
    const auto run = ride(std::string(kRedUntil14) + more);
    EXPECT_LT(range_of(run, front_of, {0.0, 14.0}).high, 60.0) << more;
  }
  EXPECT_EQ(
      range_of(ride(std::string(kRedUntil14) + "start: {s: 58.5}"), speed_of, {0.0, 14.0}).high,
      0.0);
}

TEST(Guarantees, DoesNotDodgeAForecastThroughARedLight) {
  // The car behind shows no sign of braking until late, and one that turns in seems about to cut
  // across.
  const auto run = drive(scenario_of(std::string(kRedUntil14) + R"(
start: {s: 56.9}
actors:
  - {type: car, s: 5, speed: 12, manoeuvres: [{time: 2.7, speed: 0, duration: 2}]}
  - {type: car, s: 110, lane: 1, speed: -8, manoeuvres: [{time: 3, offset: 2.2, duration: 1.5}]})"));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, front_of, {0.0, 14.0}).high, 60.0);
}

TEST(Guarantees, DoesNotSpeedForACarBehind) {
  const auto run = drive(scenario_of(R"(
road: {length: 300, speed_limit: 8}
actors: [{type: car, s: 5, speed: 13, manoeuvres: [{time: 3, speed: 8, duration: 1.5}]}]
start: {s: 31, speed: 8}
goal: {s: 90})"));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, speed_of).high, 8.4);
}

TEST(Guarantees, AYellowAtAnyMomentIsMetLawfullyAndInComfort) {
  for (double green = 2.0; green < 8.0; green += 0.3) {
    ride(fmt::format(R"(
road:
  length: 300
  speed_limit: 14
  lights: [{{s: 110, phases: [{{colour: green, duration: {}}}, {{colour: yellow, duration: 3}}, {{colour: red, duration: 8}}, {{colour: green, duration: 99}}]}}]
start: {{speed: 14}}
goal: {{s: 115}})",
                     green));
  }
}

TEST(Guarantees, WaitsBehindAQueueThoughTheOncomingLaneIsFree) {
  const auto run = ride(std::string(kRedUntil14) + R"(
settings: {rules.use_oncoming_lanes: true}
start: {speed: 8}
actors:
  - {type: car, s: 57, manoeuvres: [{time: 16, speed: 9, duration: 5}]}
  - {type: car, s: 50, manoeuvres: [{time: 18, speed: 9, duration: 5}]})");
  EXPECT_LT(range_of(run, y_of).high, 0.3);
  EXPECT_EQ(cycles_of(run)[130].cause.code, Reason::kQueue);
}

TEST(Guarantees, StopsBehindACarThatLeavesTooLittleOfTheLane) {
  for (const double offset : {-1.3, 0.9, 1.25}) {
    const auto run = ride(fmt::format(R"(
settings: {{sim.patience: 3}}
road: {{length: 250, speed_limit: 11}}
actors: [{{type: car, s: 45, offset: {}, speed: 11, manoeuvres: [{{time: 1, speed: 0, duration: 5.5}}]}}]
start: {{s: 10, speed: 11}}
goal: {{s: 150}})",
                                      offset),
                          Outcome::kBlocked);
    EXPECT_GT(run.metrics.min_clearance, 2.0);
    const Cause& cause = cycles_of(run).rbegin()[1].cause;
    EXPECT_EQ(cause.code, Reason::kBlocked);
    EXPECT_NEAR(cause.place->y, offset, 1e-6);
  }
}

TEST(Guarantees, MakesRoomWithinTheRoadForOneWhoStraysIntoItsLane) {
  for (const double speed : {5.0, 7.0, 10.0}) {
    for (const double offset : {1.25, 1.5}) {
      const auto run = drive(scenario_of(fmt::format(R"(
road: {{length: 300, oncoming: 1, speed_limit: {0}}}
actors: [{{type: car, s: {1}, lane: 1, speed: -{0}, manoeuvres: [{{time: 1, offset: {2}, duration: 3}}]}}]
start: {{s: 10, speed: {0}}}
goal: {{s: {1}}})",
                                                     speed, 15.0 + 10.0 * speed, offset)));
      EXPECT_EQ(name_of(run.metrics.outcome), "goal") << speed << " m/s, " << offset << " m";
    }
  }
}

TEST(Guarantees, KeepsAGapThatAllowsForKnownLowGrip) {
  for (const double grip : {2.0, 3.5}) {
    const auto run = drive(scenario_of(fmt::format(R"(
settings: {{vehicle.grip: {}, sim.patience: 2}}
road: {{length: 900, speed_limit: 22}}
actors: [{{type: car, s: 60, speed: 22, manoeuvres: [{{time: 6, speed: 0, duration: {}}}]}}]
start: {{s: 10, speed: 22}}
goal: {{s: 800}})",
                                                   grip, 22.0 / (0.85 * grip))));
    EXPECT_EQ(name_of(run.metrics.outcome), "blocked") << grip;
  }
}

TEST(Guarantees, BorrowsALaneOnlyOnceItsOwnersHavePassed) {
  for (const int first : {120, 150, 180}) {
    const auto run = ride(fmt::format(R"(
settings: {{rules.use_oncoming_lanes: true, sim.patience: 20}}
road: {{length: 400, oncoming: 1, speed_limit: 10}}
actors: [{{type: truck, s: 70}}, {{type: car, s: {}, lane: 1, speed: -10}}, {{type: car, s: {}, lane: 1, speed: -10}}]
start: {{s: 10, speed: 10}}
goal: {{s: 100}})",
                                      first, first + 50));
    EXPECT_GT(run.metrics.min_clearance, 0.35);
  }
}

TEST(Guarantees, LooksPastWhatHidesTheLaneThatItBorrows) {
  for (const int first : {125, 155}) {
    const auto run = drive(scenario_of(fmt::format(R"(
settings: {{rules.use_oncoming_lanes: true, sim.patience: 20, sense: lidar}}
road: {{length: 400, oncoming: 1, speed_limit: 10}}
actors: [{{type: truck, s: 85}}, {{type: car, s: {}, lane: 1, speed: -9}}, {{type: car, s: {}, lane: 1, speed: -10}}]
start: {{s: 10, speed: 10}}
goal: {{s: 105}})",
                                                   first, first + 60)));
    EXPECT_EQ(name_of(run.metrics.outcome), "goal") << first;
    EXPECT_GT(run.metrics.min_clearance, 0.2) << first;
  }
}

TEST(Comfort, GivesWayByAsLittleAsWillDoAndSaysSo) {
  // From 12 m/s, even braking over these gaps takes 1.8, 3.0 and 4.5 m/s^2.
  for (const auto& [gap, most] :
       {std::pair{40.0, 2.6}, std::pair{24.0, 4.6}, std::pair{16.0, 7.5}}) {
    const auto run = drive(scenario_of(fmt::format(R"(
settings: {{sim.patience: 1}}
road: {{length: 200, speed_limit: 12}}
actors: [{{type: object, size: [1, 3.5, 1], s: 70, appears_within: {}}}]
start: {{speed: 12}}
goal: {{s: 100}})",
                                                   gap + 1.0)));
    EXPECT_EQ(run.metrics.outcome, Outcome::kBlocked);
    EXPECT_LT(run.metrics.comfort.brake, most) << gap;
    EXPECT_EQ(std::ranges::any_of(cycles_of(run), &Cycle::beyond_comfort), gap < 40.0) << gap;
  }
}

TEST(Comfort, GoesOnFromTheMeasuredAcceleration) {
  PilotConfig config;
  config.speed = 10.0;
  for (const double accel : {-2.0, 1.5}) {
    Pilot pilot(config, {Polyline{{0.0, 0.0}, {400.0, 0.0}}, RoadSection{}});
    EXPECT_NEAR(pilot.step({.state = {.speed = 9.0, .accel = accel}}).command.accel, accel, 0.26);
  }
}

TEST(Comfort, IsNotTradedForAGoal) {
  Scenario scenario =
      scenario_of("road: {length: 400, speed_limit: 30}\nstart: {speed: 2}\ngoal: end");
  scenario.tasks[0].route.goals = {{.time = {6.0, 6.1}, .s = {58.0, 70.0}}};
  scenario.tasks[0].end_time = 6.1;
  const auto gentle = drive(scenario);
  EXPECT_EQ(gentle.metrics.outcome, Outcome::kTimeout);
  EXPECT_LT(gentle.metrics.comfort.accel, 2.1);
  EXPECT_EQ(drive(scenario, {"rules.breaking=goal"}).metrics.outcome, Outcome::kGoal);
}

TEST(Preferences, FollowsSteadyTrafficSteadily) {
  for (const double speed : {6.0, 15.0, 28.0}) {
    const auto run = ride(fmt::format(R"(
road: {{length: 2000, speed_limit: 34}}
actors: [{{type: car, s: {}, speed: {}}}]
start: {{speed: {}}}
goal: {{s: {}}})",
                                      10.0 + 2.0 * speed, speed, speed, 35.0 * speed));
    EXPECT_LT(range_of(run, speed_of, {20.0, kInfinity}).width(), 0.2) << speed;
  }
}

TEST(Preferences, ReturnsToItsLaneAndDoesNotWeave) {
  for (const char* actor :
       {"{type: truck, s: 60}", "{type: car, s: 70, speed: 3}",
        "{type: car, s: 70, speed: 2, manoeuvres: [{time: 1, lane: 1, duration: 10}]}"}) {
    for (const int lane : {0, 1}) {
      const auto run = ride(fmt::format(R"(
road: {{length: 500, lanes: 2, speed_limit: 12}}
actors: [{}]
start: {{s: 5, speed: 7, lane: {}}}
goal: {{s: 220}})",
                                        actor, lane));
      int crossings = 0;
      for (std::size_t k = 1; k < cycles_of(run).size(); ++k)
        crossings +=
            (y_of(cycles_of(run)[k]) > 1.75) != (y_of(cycles_of(run)[k - 1]) > 1.75) ? 1 : 0;
      EXPECT_LE(crossings, 2) << actor << " from lane " << lane;
      EXPECT_NEAR(y_of(cycles_of(run).back()), 0.0, 0.2) << actor << " from lane " << lane;
    }
  }
}

TEST(Preferences, DoesNotWeaveWhileItBrakesFirmly) {
  for (const double braking : {2.0, 2.6, 3.2}) {
    const auto run = ride(fmt::format(R"(
settings: {{sim.patience: 1}}
road: {{length: 900, speed_limit: 30}}
actors: [{{type: car, s: 42, speed: 20, manoeuvres: [{{time: 6, speed: 0, duration: {}}}]}}]
start: {{s: 10, speed: 20}}
goal: {{s: 800}})",
                                      20.0 / braking),
                          Outcome::kBlocked);
    EXPECT_LT(range_of(run, y_of).width(), 0.15) << braking;
  }
}

TEST(Preferences, SettlesOnItsLineAtACrawl) {
  for (const auto& [preset, speed] :
       {std::pair{"racer", 0.2}, std::pair{"commonroad2", 1.0}, std::pair{"bus", 1.0}}) {
    const Vehicle vehicle = Vehicle::preset(preset);
    const auto run = ride(fmt::format(R"(
settings: {{vehicle.preset: {}}}
road: {{length: 400, width: {}, speed_limit: {}}}
time_limit: 200
start: {{s: {}, steer: {}}}
goal: {{s: {}}})",
                                      preset, 4.0 * vehicle.width, speed, vehicle.length,
                                      0.6 * vehicle.max_steer, 11.0 * vehicle.length));
    const Interval offsets = range_of(run, y_of, {0.7 * run.metrics.duration, kInfinity});
    EXPECT_LT(std::max(offsets.high, -offsets.low), 0.05 * vehicle.width) << preset;
  }
}

TEST(Progress, TheWheelsAreTurnedAtRestOnlyWhereTheyPointOffTheRoad) {
  const auto run = ride(
      "road: {length: 99, width: 3.2, speed_limit: 8}\nstart: {s: 5, steer: 1}\ngoal: {s: 30}");
  EXPECT_EQ(cycles_of(run)[3].cause.code, Reason::kTightSpot);
  EXPECT_EQ(cycles_of(run)[5].state.speed, 0.0);
  EXPECT_LT(cycles_of(run)[5].state.steer, 0.85);
  const auto waiting = ride(std::string(kRedUntil14) + "start: {s: 56.9, steer: 0.1}");
  EXPECT_EQ(cycles_of(waiting)[130].state.steer, 0.1);
}

TEST(Bus, UsesTheLanesWidthToGetRoundABend) {
  // At 50 m its body sweeps 3.27 m, of which 2 m would lie outside the line.
  for (const int radius : {50, -45}) {
    ride(fmt::format(R"(
settings: {{vehicle.preset: bus}}
road: {{segments: [{{length: 30}}, {{length: 60, radius: {}}}, {{length: 90}}], width: 3.6, speed_limit: 8}}
start: {{s: 10, speed: 5}}
goal: {{s: 110}})",
                     radius));
  }
}

/// Drives straight on at its speed wish, and knows nothing of rules.
class Reckless final : public Planner {
 public:
  explicit Reckless(const Vehicle& vehicle) : vehicle_(vehicle) {}

  void plan(const Scene& scene, const PlanCheck& /*check*/, Plan& plan) noexcept override {
    plan.trajectory.states.assign(1, scene.ego);
    for (int k = 0; k < 30; ++k) {
      const VehicleState state = plan.trajectory.states.back();
      plan.trajectory.states.push_back(
          obey(vehicle_, state, {std::min(20.0 - state.speed, 1.5), 0.0}, 0.1));
    }
  }

 private:
  Vehicle vehicle_;
};

TEST(Supervisor, KeepsAnyPlannerToLightsAndLimits) {
  const Scenario scenario = scenario_of(std::string(kRedUntil14) + "start: {speed: 8}");
  RunConfig config = configure(scenario, {});
  config.pilot.planning.custom = [](const Vehicle& vehicle) {
    return std::make_unique<Reckless>(vehicle);
  };
  const wayfield::Run run = simulate(scenario, config);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, front_of, {0.0, 14.0}).high, 60.0);
  EXPECT_EQ(run.metrics.breaches.speed_limit, 0);
  EXPECT_EQ(cycles_of(run)[130].status, Status::kOverruled);
  EXPECT_EQ(cycles_of(run)[130].cause.code, Reason::kRedLight);
}

}  // namespace
}  // namespace wayfield::testing
