#include <gtest/gtest.h>

#include "support/drives.hpp"

namespace wayfield::testing {
namespace {

constexpr std::array kManoeuvreBuiltIns{"parallel-park", "bay-park", "dead-end", "dock"};

bool ever_gives(const wayfield::Run& run, Reason reason) {
  return std::ranges::any_of(cycles_of(run),
                             [&](const Cycle& cycle) { return cycle.cause.code == reason; });
}

Scenario with_reversing_car(const std::string& yaml) {
  return scenario_of("settings: {vehicle: {preset: field-paper, reverse_speed: 1.5}}\n" + yaml);
}

const char* const kBehindLorry = R"(
road: {length: 120, lanes: 2, speed_limit: 8}
actors: [{type: truck, s: 30}]
start: {s: 22}
goal: {s: 70})";

/// On objects and on lidar.
class ManoeuvreScene : public ::testing::TestWithParam<const char*> {
 protected:
  static wayfield::Run sensed(const Scenario& scenario) {
    return drive(scenario, {std::string("sense=") + GetParam()});
  }
};

INSTANTIATE_TEST_SUITE_P(, ManoeuvreScene, ::testing::Values("objects", "lidar"),
                         [](const auto& each) { return std::string(each.param); });

TEST_P(ManoeuvreScene, TheBuiltInsEndAtTheirGoalPoses) {
  for (const char* name : kManoeuvreBuiltIns) {
    const wayfield::Run run = sensed(load_scenario(name));
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << name;
    EXPECT_LT(range_of(run, speed_of).low, -0.3) << name;
    EXPECT_LE(run.metrics.gear_changes, 5) << name;
    EXPECT_TRUE(run.metrics.comfort.within_bounds()) << name;
    EXPECT_FALSE(ever_gives(run, Reason::kNoWay)) << name;
  }
}

TEST_P(ManoeuvreScene, ItWaitsForAPersonWhoWalksInBehind) {
  const wayfield::Run run = sensed(with_reversing_car(R"(
areas: [{outline: [[-25, -1.6], [5, -1.6], [5, 1.6], [-25, 1.6]]}]
actors:
  - type: pedestrian
    s: -12
    offset: 4
    manoeuvres: [{time: 4, offset: 0, duration: 3}, {time: 18, offset: -4, duration: 3}]
start: {}
goal: {x: -18, y: 0, yaw: 0})"));
  EXPECT_LT(range_of(run, speed_of, {0.0, 6.0}).low, -0.5);
  EXPECT_EQ(range_of(run, speed_of, {14.0, 18.0}).low, 0.0);
  EXPECT_GT(run.metrics.min_clearance, 0.4);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
}

TEST_P(ManoeuvreScene, ItPlansAgainWhenSomethingIsLeftInItsWay) {
  const wayfield::Run run = sensed(with_reversing_car(R"(
areas: [{outline: [[-5, -7], [40, -7], [40, 7], [-5, 7]]}]
actors: [{type: object, size: [1.5, 1.5, 1.2], s: 18, offset: 5, manoeuvres: [{time: 3, offset: 0}]}]
start: {}
goal: {x: 32, y: 0, yaw: 0})"));
  EXPECT_LT(range_of(run, y_of, {0.0, 3.0}).width(), 0.1);
  EXPECT_GT(range_of(run, y_of).width(), 1.7);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
}

TEST_P(ManoeuvreScene, TooCloseBehindALorryItBacksUpAndGoesRound) {
  const wayfield::Run run = sensed(with_reversing_car(kBehindLorry));
  EXPECT_TRUE(ever_gives(run, Reason::kBackingUp));
  EXPECT_EQ(run.metrics.gear_changes, 1);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
}

TEST(Dock, IsReachedWithNoPoseButTheLidars) {
  const wayfield::Run run = drive(load_scenario("dock"), {"sense=lidar", "sim.pose=ndt"});
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, speed_of).low, -0.5);
  for (const Cycle& cycle : cycles_of(run)) {
    if (!cycle.localized) continue;
    EXPECT_LT(norm(cycle.localized->pose.position - cycle.state.position), 0.02) << cycle.time;
  }
}

TEST(NoWay, IsSaidOfAGateThatIsTooNarrowAndOfNoOther) {
  const auto through_gate = [](const std::string& half) {
    return drive(
        with_reversing_car("areas: [{outline: [[-5, -6], [25, -6], [25, 6], [-5, 6]]}]\nwalls:\n"
                           "  - outline: [[10, 7], [11, 7], [11, " +
                           half + "], [10, " + half +
                           "]]\n"
                           "  - outline: [[10, -7], [11, -7], [11, -" +
                           half + "], [10, -" + half +
                           "]]\n"
                           "start: {x: 0, y: 2}\ngoal: {x: 20, y: -2, yaw: 0}"));
  };
  const wayfield::Run narrow = through_gate("0.94");  // The car is 1.9 m wide.
  EXPECT_EQ(narrow.metrics.outcome, Outcome::kBlocked);
  EXPECT_EQ(cycles_of(narrow).end()[-2].cause.code, Reason::kNoWay);
  EXPECT_EQ(narrow.metrics.distance, 0.0);
  const wayfield::Run wide = through_gate("1.15");
  EXPECT_EQ(wide.metrics.outcome, Outcome::kGoal);
  EXPECT_FALSE(ever_gives(wide, Reason::kNoWay));
}

TEST(NoReverseSpeed, TheVehicleNeverReverses) {
  std::vector<Scenario> scenarios{with_reversing_car(kBehindLorry)};
  for (const char* name : kManoeuvreBuiltIns) scenarios.push_back(load_scenario(name));
  for (const Scenario& scenario : scenarios) {
    const wayfield::Run run = drive(scenario, {"vehicle.reverse_speed=0", "sim.patience=5"});
    EXPECT_GE(range_of(run, speed_of).low, 0.0) << scenario.name;
    EXPECT_EQ(std::ranges::count(cycles_of(run), Gear::kReverse, &Cycle::gear), 0) << scenario.name;
    EXPECT_FALSE(run.metrics.collision) << scenario.name;
    EXPECT_NE(run.metrics.outcome, Outcome::kOffRoad) << scenario.name;
  }
}

}  // namespace
}  // namespace wayfield::testing
