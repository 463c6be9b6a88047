// The scenes of the `field` paper, and what it reports of them.

#include <gtest/gtest.h>

#include "support/drives.hpp"

namespace wayfield {
namespace {

using testing::cycles_of;
using testing::range_of;

class FieldScene : public ::testing::TestWithParam<const char*> {
 protected:
  static wayfield::Run drive_cleanly(const std::string& name, bool draw = false) {
    wayfield::Run run = testing::drive(
        load_scenario(name), {"planner=field", std::string("sense=") + GetParam()}, {.draw = draw});
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
    EXPECT_EQ(run.metrics.interventions, 0);
    EXPECT_GT(run.metrics.min_clearance, 0.6);
    return run;
  }
};

const std::vector<Polyline>& shapes_in(const Cycle& cycle, const std::string& name) {
  static const std::vector<Polyline> none;
  for (const Sketch::Layer& layer : cycle.sketch.layers) {
    if (layer.name == name) return layer.shapes;
  }
  return none;
}

TEST_P(FieldScene, OvertakesBothCarsAtFullSpeed) {
  const auto run = drive_cleanly("double-lane-change");
  EXPECT_GT(range_of(run, testing::speed_of).low, 10.8);
  EXPECT_GT(range_of(run, testing::y_of).high, 3.0);
  const Cycle& last = cycles_of(run).back();
  EXPECT_GT(last.state.position.x, 85.0 + 8.0 * last.time + 10.0);
  EXPECT_LT(std::abs(last.state.position.y), 0.4);
  EXPECT_LT(run.metrics.max_lateral_accel, 2.0);
}

TEST_P(FieldScene, FollowsAtEightUntilTheLeftLaneClears) {
  const auto run = drive_cleanly("slow-then-change");
  const Interval following = range_of(run, testing::speed_of, {6.0, 12.0});
  EXPECT_GT(following.low, 7.4);
  EXPECT_LT(following.high, 8.6);
  for (const Cycle& cycle : cycles_of(run)) {
    const bool passed = 24.0 + 13.0 * cycle.time > cycle.state.position.x;
    ASSERT_TRUE(passed || cycle.state.position.y < 0.85) << cycle.time;
  }
  const Cycle& last = cycles_of(run).back();
  EXPECT_GT(last.state.position.x, 95.0 + 8.0 * last.time);
}

TEST_P(FieldScene, KeepsTenMetresFromTheCarThatCutsIn) {
  const auto run = drive_cleanly("sudden-cut-in", true);
  double least = kInfinity;
  for (const Cycle& cycle : cycles_of(run)) {
    Interval x = Interval::none();
    Interval y = Interval::none();
    for (const Vec2 corner : shapes_in(cycle, "traffic").at(1)) {
      x.include(corner.x - cycle.state.position.x);
      y.include(corner.y - cycle.state.position.y);
    }
    if (x.high > 0.0 && y.overlaps({-0.95, 0.95})) least = std::min(least, x.low - 2.4);
  }
  EXPECT_GT(least, 10.0);
  EXPECT_LT(least, 15.0);
  EXPECT_LT(range_of(run, testing::y_of, {10.0, 13.0}).low, 0.6);  // It had all but changed lanes.
}

TEST_P(FieldScene, SeesTheGeeseFromEighteenMetresAndGoesRound) {
  const auto run = drive_cleanly("geese", true);
  if (run.sense != "lidar") return;
  for (const Cycle& cycle : cycles_of(run)) {
    const Vec2 goose = shapes_in(cycle, "traffic").at(0).at(0);
    const double distance = norm(goose - cycle.state.position);
    if (distance < 8.0) break;
    const bool seen = std::ranges::any_of(shapes_in(cycle, "hulls"), [&](const Polyline& hull) {
      return std::ranges::any_of(hull, [&](Vec2 corner) { return norm(corner - goose) < 0.35; });
    });
    EXPECT_TRUE(seen || distance > 18.0) << distance;
  }
}

TEST_P(FieldScene, TheCorridorFollowsTheRealKerb) {
  const auto run = drive_cleanly("moved-kerb", true);
  const auto& cycles = cycles_of(run);
  const Cycle& before =
      *std::ranges::find_if(cycles, [](auto& cycle) { return cycle.state.position.x > 75.0; });
  int checked = 0;
  for (const Vec2 point : shapes_in(before, "corridor").at(0)) {
    if (point.x < 86.0 || point.x > 95.0) continue;
    EXPECT_NEAR(point.y, 0.05 + 0.95 + 0.25, 0.25) << point.x;  // The map would give -0.7.
    ++checked;
  }
  EXPECT_GT(checked, 10);
}

INSTANTIATE_TEST_SUITE_P(On, FieldScene, ::testing::Values("objects", "lidar"),
                         [](auto& sense) { return sense.param; });

TEST(FieldComparison, TheFrenetGuessSmoothsTheSteering) {
  const Scenario scenario = load_scenario("double-lane-change");
  const auto with = testing::drive(scenario, {"planner=field"});
  const auto without = testing::drive(scenario, {"planner=field", "field.frenet_guess=false"});
  EXPECT_EQ(without.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(with.metrics.rms_steer_rate, 0.7 * without.metrics.rms_steer_rate);
}

TEST(FieldComparison, SummedFieldsTrapTheCarAndTheCorridorsDoesNot) {
  const Scenario scenario = load_scenario("parked-car");
  const auto corridor = testing::drive(scenario, {"planner=field", "field.frenet_guess=false"});
  const auto summed = testing::drive(
      scenario, {"planner=field", "field.frenet_guess=false", "potential.summed=true"});
  EXPECT_EQ(corridor.metrics.outcome, Outcome::kGoal);
  EXPECT_EQ(summed.metrics.outcome, Outcome::kBlocked);
}

}  // namespace
}  // namespace wayfield
