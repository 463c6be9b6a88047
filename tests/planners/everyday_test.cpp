// What any planner must do on ordinary roads, and what `auto` must do besides.

#include <gtest/gtest.h>

#include "support/drives.hpp"

namespace wayfield {
namespace {

using testing::cycles_of;
using testing::range_of;
using testing::scenario_of;

void expect_clean(const wayfield::Run& run, Outcome outcome = Outcome::kGoal) {
  EXPECT_EQ(name_of(run.metrics.outcome), name_of(outcome));
  EXPECT_EQ(run.metrics.interventions, 0);
}

class Everyday : public ::testing::TestWithParam<const char*> {
 protected:
  static wayfield::Run drive(const std::string& yaml, Outcome outcome = Outcome::kGoal) {
    wayfield::Run run = testing::drive(scenario_of(yaml), {std::string("planner=") + GetParam()});
    expect_clean(run, outcome);
    return run;
  }
};

TEST_P(Everyday, SetsOffAndStopsAtTheRoutesEnd) {
  const auto run = drive("road: {length: 120}\nstart: {s: 0}\ngoal: end");
  EXPECT_NEAR(cycles_of(run).back().state.position.x, 120.0, 1.0);
  EXPECT_LT(run.metrics.duration, 28.0);
  EXPECT_LT(range_of(run, testing::accel_of).high, 2.4);
  EXPECT_GT(range_of(run, testing::accel_of).low, -2.9);
}

TEST_P(Everyday, SetsOffUnderAWalkingPaceLimit) {
  drive("road: {length: 50, speed_limit: 0.8}\nstart: {s: 5}\ntime_limit: 10\ngoal: {s: 9}");
}

TEST_P(Everyday, StopsShortOfABlockageAndSaysSo) {
  const auto run = drive(R"(
road: {length: 200, lanes: 2}
actors: [{type: object, size: [1, 7, 1], s: 80, offset: 1.75}]
start: {speed: 10}
goal: {s: 150})",
                         Outcome::kBlocked);
  EXPECT_GT(run.metrics.min_clearance, 1.0);
  EXPECT_LT(run.metrics.min_clearance, 10.0);
  const Cycle& standing = cycles_of(run)[cycles_of(run).size() - 2];
  EXPECT_EQ(standing.status, Status::kWaiting);
  EXPECT_EQ(standing.reason, "stopping: the way is blocked");
  EXPECT_LT(
      range_of(run, [](const Cycle& c) { return c.state.steer; }, {standing.time - 10.0, kInfinity})
          .width(),
      1e-6);
}

TEST_P(Everyday, ObeysARedLightAndAStopSign) {
  const auto run = drive(R"(
road:
  length: 260
  speed_limit: 10
  lights: [{s: 70, phases: [{colour: red, duration: 20}, {colour: green, duration: 100}]}]
  stop_signs: [150]
start: {speed: 10}
goal: {s: 180})");
  EXPECT_EQ(run.metrics.breaches.red_light + run.metrics.breaches.stop_sign +
                run.metrics.breaches.speed_limit,
            0);
  EXPECT_EQ(cycles_of(run)[195].state.speed, 0.0);
  EXPECT_NEAR(cycles_of(run)[195].state.position.x + 2.25, 69.0, 1.0);
}

TEST_P(Everyday, SlowsForATightBend) {
  const auto run = drive(R"(
road: {segments: [{length: 80}, {length: 19, radius: -12}, {length: 90}], lane_width: 4}
start: {speed: 12}
goal: {s: 130})");
  EXPECT_LT(run.metrics.max_lateral_accel, 3.5);
  EXPECT_GT(range_of(run, testing::speed_of).low, 3.5);
}

TEST_P(Everyday, FollowsTrafficThatStopsAndSetsOffAgain) {
  const auto run = drive(R"(
road: {length: 400}
actors:
  - {type: car, s: 30, speed: 8, manoeuvres: [{time: 8, speed: 0, duration: 4}, {time: 20, speed: 8, duration: 5}]}
start: {speed: 8}
goal: {s: 200})");
  EXPECT_GT(range_of(run, [](const Cycle& c) { return c.clearance; }, {4.0, 8.0}).low, 8.0);
  EXPECT_GT(run.metrics.min_clearance, 2.0);
  EXPECT_LT(cycles_of(run)[198].state.speed, 0.3);
}

TEST_P(Everyday, DrivesACartAndAModelRacerRoundAnObstacle) {
  drive(R"(
settings: {vehicle.preset: golf-cart}
road: {segments: [{length: 30}, {length: 12, radius: 8}, {length: 40}], width: 5}
actors: [{type: object, s: 18, offset: 0.3}]
start: {s: 1}
goal: {s: 60})");
  drive(R"(
settings: {vehicle.preset: racer, period: 0.05, sim.actuator_lag: 0.02}
road: {segments: [{length: 15}, {length: 5, radius: 2}, {length: 25}], width: 2}
actors: [{type: object, size: [0.3, 0.3, 0.3], s: 8, offset: 0.1}]
start: {s: 1}
goal: {s: 28})");
}

INSTANTIATE_TEST_SUITE_P(With, Everyday,
                         ::testing::Values("auto", "field", "frenet", "lattice", "risk"),
                         [](auto& planner) { return planner.param; });

TEST(Auto, DrivesTheFieldPapersScenes) {
  for (const char* name :
       {"double-lane-change", "slow-then-change", "sudden-cut-in", "geese", "moved-kerb"}) {
    SCOPED_TRACE(name);
    const auto run = testing::drive(load_scenario(name));
    expect_clean(run);
    EXPECT_GT(run.metrics.min_clearance, 0.6);
    EXPECT_LT(run.metrics.max_lateral_accel, 3.0);
  }
}

TEST(Auto, ArrivesInsideAWindowOfPlaceTimeAndSpeed) {
  for (const auto& [time, speed] :
       {std::pair{7.0, 12.0}, std::pair{11.0, 4.0}, std::pair{20.0, 0.5}}) {
    Scenario scenario = scenario_of("road: {length: 300}\nstart: {speed: 10}\ngoal: end");
    scenario.tasks[0].route.goals = {
        {.time = {time, time + 0.1}, .speed = {speed - 0.5, speed + 0.5}, .s = {79.0, 81.0}}};
    scenario.tasks[0].end_time = time + 0.1;
    SCOPED_TRACE(time);
    expect_clean(testing::drive(scenario));
  }
}

TEST(Auto, SpeedsForAGoalOnlyWhenAllowedAndIsCounted) {
  Scenario scenario =
      scenario_of("road: {length: 400, speed_limit: 10}\nstart: {speed: 10}\ngoal: end");
  scenario.tasks[0].route.goals = {{.time = {10.0, 10.1}, .s = {120.0, 140.0}}};
  scenario.tasks[0].end_time = 10.1;
  const auto lawful = testing::drive(scenario);
  expect_clean(lawful, Outcome::kTimeout);
  EXPECT_EQ(lawful.metrics.breaches.speed_limit, 0);
  const auto hurried = testing::drive(scenario, {"rules.breaking=goal"});
  expect_clean(hurried);
  EXPECT_EQ(hurried.metrics.breaches.speed_limit, 1);
}

TEST(Auto, EntersAnOncomingLaneOnlyWhenAllowed) {
  const Scenario scenario = scenario_of(R"(
road: {length: 250, oncoming: 1, speed_limit: 8}
actors: [{type: car, s: 50}, {type: car, s: 110, lane: 1, speed: -8}]
start: {speed: 8}
goal: {s: 120})");
  expect_clean(testing::drive(scenario), Outcome::kBlocked);
  const auto run = testing::drive(scenario, {"rules.use_oncoming_lanes=true"});
  expect_clean(run);
  EXPECT_EQ(run.metrics.breaches.lane_direction, 1);
}

TEST(Auto, DoesNotTakeATrackersNoiseForACutIn) {
  const auto run = testing::drive(load_scenario("double-lane-change"), {"sense=lidar"});
  expect_clean(run);
  for (const Cycle& cycle : cycles_of(run))
    ASSERT_GT(cycle.state.speed, 0.9 * cycles_of(run).front().state.speed) << cycle.time;
}

TEST(Auto, PullsOutFromBehindAParkedCarOnceOncomingTrafficHasPassed) {
  for (const std::string preset : {"commonroad2", "golf-cart"}) {
    for (const std::string oncoming : {"120", "135", "150"}) {
      SCOPED_TRACE(::testing::Message() << preset << " " << oncoming);
      expect_clean(testing::drive(scenario_of(R"(
road: {length: 250, oncoming: 1, speed_limit: 5}
start: {speed: 5}
goal: {s: 65}
actors: [{type: car, s: 50}, {type: car, lane: 1, speed: -8, s: )" +
                                              oncoming + "}]"),
                                  {"rules.use_oncoming_lanes=true", "vehicle.preset=" + preset}));
    }
  }
}

TEST(Auto, PassesAheadOfOrBehindCrossingTraffic) {
  int ahead = 0;
  int behind = 0;
  for (int arrival = 25; arrival <= 75; arrival += 5) {  // Tenths of a second; the vehicle's is 50.
    Scenario scenario =
        scenario_of("road: {length: 250, speed_limit: 10}\nstart: {speed: 10}\ngoal: {s: 80}");
    const double start = -1.0 * arrival;
    scenario.actors.push_back(
        {.kind = ObjectKind::kVehicle,
         .shape = ConvexPolygon::rectangle(4.5, 1.8),
         .track = {{0.0, {{50.0, start}, 0.5 * kPi}}, {20.0, {{50.0, start + 200.0}, 0.5 * kPi}}},
         .speeds = {10.0, 10.0}});
    const auto run = testing::drive(scenario);
    SCOPED_TRACE(arrival);
    expect_clean(run);
    EXPECT_GT(run.metrics.min_clearance, 0.5);
    EXPECT_GT(range_of(run, testing::accel_of).low, -2.6);
    ++(cycles_of(run).at(arrival).state.position.x > 50.0 ? ahead : behind);
  }
  EXPECT_GE(ahead, 3);
  EXPECT_GE(behind, 3);
}

TEST(Auto, WaitsForPeopleWhoStepSlowlyOffTheKerb) {
  for (const char* sense : {"sense=objects", "sense=lidar"}) {
    const auto run = testing::drive(load_scenario("jaywalk"), {sense});
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << sense;
    EXPECT_GT(run.metrics.min_clearance, 0.4) << sense;
  }
}

TEST(Auto, GivesAPersonAtTheKerbMoreRoomThanAPost) {
  const auto room_left = [](const std::string& type) {
    const auto run = testing::drive(
        scenario_of("actors: [{type: " + type + R"(, size: [0.5, 0.5, 1.7], s: 60, offset: -1.8}]
road: {length: 200, lane_width: 3, speed_limit: 10}
start: {speed: 10}
goal: {s: 90})"));
    expect_clean(run);
    return run.metrics.min_clearance;
  };
  EXPECT_GT(room_left("pedestrian"), room_left("object") + 0.3);
}

TEST(Auto, TakesAModelRacerAllTheWayToTheEndOfABend) {
  expect_clean(testing::drive(scenario_of(R"(
settings: {vehicle.preset: racer}
road: {segments: [{length: 30}, {length: 3.5, radius: 2}], width: 2}
start: {s: 1}
goal: end)")));
}

TEST(Auto, OutrunsAFollowerThatWillNotBrake) {
  const Scenario scenario = scenario_of(R"(
settings: {speed: 6, rules.traffic_reacts: false}
road: {length: 300}
actors: [{type: car, s: 5, speed: 9}]
start: {s: 25, speed: 6}
goal: {s: 150})");
  expect_clean(testing::drive(scenario));
}

TEST(Auto, EscapesFromStartsThatNoManoeuvreAlongTheRoadSuits) {
  std::array<int, 2> arrivals{};  // Without and with escapes.
  for (const char* width : {"9", "11"}) {
    for (const double speed : {6.0, 9.0}) {
      Scenario scenario = scenario_of(std::string("road: {length: 120, width: ") + width + R"(}
settings: {sim.plant: kinematic, vehicle.model: kinematic, sim.patience: 4}
start: {s: 20, offset: -2, yaw: 1.2}
goal: {s: 45})");
      scenario.tasks[0].start.speed = speed;
      for (const int escape : {0, 1}) {
        const auto run =
            testing::drive(scenario, {escape == 1 ? "auto.escape=true" : "auto.escape=false"});
        arrivals[escape] += run.metrics.outcome == Outcome::kGoal ? 1 : 0;
      }
    }
  }
  EXPECT_EQ(arrivals[1], 4);
  EXPECT_LT(arrivals[0], 4);
}

TEST(Auto, SlowsInGoodTimeForATightGap) {
  // It leaves 0.27 m a side, which is the supervisor's margin at 6.75 m/s.
  const auto run = testing::drive(scenario_of(R"(
road: {length: 200, lane_width: 5, speed_limit: 12}
actors:
  - {type: object, size: [4, 2, 1], s: 70, offset: 2.075}
  - {type: object, size: [4, 2, 1], s: 70, offset: -2.075}
start: {s: 5, speed: 12}
goal: {s: 90})"));
  expect_clean(run);
  EXPECT_LT(range_of(run, testing::speed_of).low, 6.75);
  EXPECT_GT(range_of(run, testing::accel_of).low, -2.5);
}

TEST(Auto, BrakesAtTheLimitOnlyToAvoidACrash) {
  const auto run = testing::drive(scenario_of(R"(
road: {length: 200, speed_limit: 12}
actors: [{type: object, size: [1, 3.5, 1], s: 60, appears_within: 12}]
start: {speed: 12}
goal: {s: 100})"));
  EXPECT_EQ(run.metrics.outcome, Outcome::kBlocked);
  EXPECT_LT(range_of(run, testing::accel_of).low, -7.0);
}

}  // namespace
}  // namespace wayfield
