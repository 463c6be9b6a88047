// What `convex` and `cone` both must do on any road.

#include <gtest/gtest.h>

#include "planners/guided_drives.hpp"
#include "sim/traffic.hpp"
#include "support/allocations.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

class GuidedPlanner : public ::testing::TestWithParam<const char*> {
 protected:
  static Drive drive(const std::string& yaml, Outcome expected = Outcome::kGoal) {
    Drive result = testing::drive_with(GetParam(), parse_scenario(yaml, "test.yaml"));
    EXPECT_EQ(name_of(result.metrics.outcome), name_of(expected));
    EXPECT_EQ(result.metrics.interventions, 0);
    return result;
  }
};

TEST_P(GuidedPlanner, WaitsAtARedLightAndStopsAtTheEndOfABend) {
  const Drive result = drive(R"(
road:
  segments: [{length: 70}, {length: 40, radius: -25}, {length: 20}]
  speed_limit: 12
  lights: [{s: 60, phases: [{colour: red, duration: 12}, {colour: green, duration: 99}]}]
start: {s: 5, speed: 10}
goal: end)");
  EXPECT_EQ(result.metrics.breaches.red_light, 0);
  EXPECT_EQ(result.cycles[115].state.speed, 0.0);
  EXPECT_NEAR(result.cycles[115].state.position.x, 57.0, 1.0);
  EXPECT_GT(result.cycles[140].state.speed, 1.0);
}

TEST_P(GuidedPlanner, StopsShortOfABlockage) {
  const Drive result = drive(R"(
settings: {sim: {patience: 3}}
road: {length: 150, lanes: 2, speed_limit: 12}
actors: [{type: object, size: [1, 7, 1], s: 80, offset: 1.75}]
start: {s: 5, speed: 12}
goal: end)",
                             Outcome::kBlocked);
  EXPECT_TRUE(testing::ever_says(result, "stopping: the way is blocked"));
  EXPECT_NEAR(result.metrics.min_clearance, 6.0, 3.0);
  EXPECT_NEAR(result.cycles.back().state.position.y, 0.0, 0.3);
}

TEST_P(GuidedPlanner, PullsOutFromRestRoundAParkedCar) {
  drive(R"(
road: {length: 100, lanes: 2, speed_limit: 10}
actors: [{type: car, s: 17, lane: 0}]
start: {s: 5}
goal: {s: 60})");
}

TEST_P(GuidedPlanner, FollowsWhereTheOtherLaneIsOncoming) {
  const Drive result = drive(R"(
road: {length: 300, lanes: 1, oncoming: 1, speed_limit: 12}
actors: [{type: car, s: 40, speed: 6}]
start: {s: 5, speed: 12}
goal: {s: 160})");
  EXPECT_NEAR(result.cycles.back().state.speed, 6.0, 0.5);
  EXPECT_GT(result.metrics.min_clearance, 6.0);
}

TEST_P(GuidedPlanner, KeepsAheadOfAFollowerThatDoesNotBrake) {
  drive(R"(
settings: {rules.traffic_reacts: false}
road: {length: 300, speed_limit: 12}
actors: [{type: car, s: 5, speed: 12}]
start: {s: 21, speed: 4}
goal: {s: 120})");
}

TEST_P(GuidedPlanner, ScalesDownToAModelCar) {
  const Drive result = drive(R"(
settings: {vehicle: {preset: racer}}
road: {segments: [{length: 10}, {length: 12, radius: 6}, {length: 25}], width: 2.2}
actors:
  - {type: object, size: [0.4, 0.4, 0.3], s: 16, offset: 0.05}
  - {type: object, size: [0.4, 0.4, 0.3], s: 28, offset: -0.1}
start: {s: 1}
goal: {s: 38})");
  EXPECT_GT(result.metrics.min_clearance, 0.06);
}

TEST_P(GuidedPlanner, DoesNotAllocate) {
  const Scenario scenario = load_scenario("merge");
  const Task& task = scenario.tasks[0];
  const std::array settings{Assignment{"planner", GetParam()}};
  const PilotConfig config = configure(scenario, settings).pilot;
  Pilot pilot(config, task.route);
  Traffic traffic(scenario.actors, task.route.line, 0.0, {});
  VehicleState state = task.start;
  for (int cycle = 0; cycle < 200; ++cycle) {
    const double time = cycle * config.period;
    traffic.advance_to(time, {});
    const Observation seen{.time = time, .state = state, .objects = traffic.objects(2, false, {})};
    Command command;
    const std::size_t count = testing::allocations_in([&] { command = pilot.step(seen).command; });
    ASSERT_TRUE(cycle < 3 || count == 0) << "cycle " << cycle;
    state = obey(config.vehicle, state, command, config.period);
  }
}

INSTANTIATE_TEST_SUITE_P(Both, GuidedPlanner, ::testing::Values("convex", "cone"));

TEST(Variation, FillsItsRangeRepeatablyAndLeavesSeedZeroAlone) {
  const Scenario scenario = parse_scenario(R"(
road: {length: 100}
actors: [{type: car, s: 50, speed: -1, vary: {s: 10, speed: 2}}]
start: {s: 5}
goal: end)",
                                           "test.yaml");
  const auto script = [&](int seed) {
    return varied(scenario.actors, seed)[0].script.value_or(Script{});
  };
  EXPECT_EQ(script(0).start.s, 50.0);
  EXPECT_EQ(script(7).start.s, script(7).start.s);
  Interval places = Interval::none();
  for (int seed = 1; seed < 200; ++seed) {
    places.include(script(seed).start.s);
    EXPECT_TRUE((Interval{-3.0, 0.0}.contains(script(seed).speed)));
  }
  EXPECT_NEAR(places.low, 40.5, 0.5);
  EXPECT_NEAR(places.high, 59.5, 0.5);
}

}  // namespace
}  // namespace wayfield
