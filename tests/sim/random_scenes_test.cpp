// A slice of bench/random_scenes_bench.cpp, and a test of its judge.

#include <gtest/gtest.h>

#include <map>

#include "hindsight.hpp"
#include "random_scene.hpp"
#include "support/drives.hpp"

namespace wayfield::testing {
namespace {

TEST(RandomScenes, NoBadCommandNoAvoidableCollisionAndMostArrive) {
  int passable = 0;
  int arrived = 0;
  for (int seed = 0; seed < 100; ++seed) {
    const RandomScene scene(seed);
    const Scenario scenario = scenario_of(scene.yaml());
    const Hindsight result = drive_with_hindsight(scenario, configure(scenario, {}), seed);
    EXPECT_EQ(result.bad_commands, 0) << scene.yaml();
    EXPECT_FALSE(result.avoidable || result.avoidable_exit) << scene.yaml();
    passable += scene.passable() ? 1 : 0;
    arrived += scene.passable() && result.metrics.outcome == Outcome::kGoal ? 1 : 0;
  }
  EXPECT_GE(arrived, 0.95 * passable);
}

TEST(RandomScenes, TheJudgeTellsAvoidableFromUnavoidable) {
  // The wall is seen for one cycle and then forgotten. A full stop from 15 m/s takes 11 m.
  for (const auto& [gap, avoidable] : {std::pair{9.0, false}, std::pair{14.0, true}}) {
    Scenario scenario = scenario_of(R"(
settings: {safety.memory: 0}
road: {length: 200, speed_limit: 15}
actors: [{type: object, size: [1, 4, 1], s: 22.75}]
faults: [{type: missed, time: 0.1}]
start: {s: 20, speed: 15}
goal: {s: 100})");
    scenario.actors[0].script->start.s += gap;
    const Hindsight result = drive_with_hindsight(scenario, configure(scenario, {}), 0);
    ASSERT_EQ(result.metrics.outcome, Outcome::kCollision);
    EXPECT_EQ(result.visible_at, 0.0);
    EXPECT_EQ(result.avoidable, avoidable);
    EXPECT_EQ(result.avoidable_within_jerk, avoidable);
    // At this jerk the brakes take a second to come on, and the stop 7 m more.
    const std::array slow{Assignment{"vehicle.max_jerk", "11.5", "test"}};
    const Hindsight late = drive_with_hindsight(scenario, configure(scenario, slow), 0);
    EXPECT_EQ(late.avoidable, avoidable);
    EXPECT_FALSE(late.avoidable_within_jerk);
  }
}

TEST(RandomScenes, ThoseThatOnceEndedInAnAvoidableCollisionDoNot) {
  const std::map<int, const char*> kinds{
      {442, "a blind stop in the middle of a swerve"},
      {564, "a race to pass in front of a walker"},
      {3264, "a lane change beside a car that is no longer seen"},
      {3363, "a close pass of what is only remembered"},
      {1499, "a stop with the nose in a walker's track"},
      {9120, "the same, at the end of a lane change"},
      {21727, "a hard stop for a walker that is eased too soon"},
      {31267, "a slow drop back from a car that comes over alongside"},
      {21327, "a pose that jumps during a dropout, and then back"},
      {1000637, "a swerve that barely clears a parked car"},
      {1047647, "a late answer to a cut-in, on low grip"},
      {1056553, "a race to pass a slow car that has begun to change lanes"},
      {2000478, "a stop that counts on grazing a car"},
      {2005442, "a missed lorry that is forgotten for a ghost beside it"}};
  for (const auto& [seed, kind] : kinds) {
    const Scenario scenario = scenario_of(RandomScene(seed).yaml());
    EXPECT_FALSE(drive_with_hindsight(scenario, configure(scenario, {}), seed).metrics.collision)
        << kind;
  }
}

TEST(RandomScenes, ThoseThatOnceLeftTheRoadDoNot) {
  const std::map<int, const char*> kinds{
      {41, "a swerve along the edge with lagging wheels"},
      {3196, "the same while gathering speed"},
      {23964, "pulling out towards the edge from rest"},
      {454, "a tail that slides under braking on low grip"},
      {31091, "the same in a fast bend"},
      {2117, "a pose that jumps with the clock, and then back"},
      {6498, "a pose that jumps during a blind stop, and then back"}};
  for (const auto& [seed, kind] : kinds) {
    const Scenario scenario = scenario_of(RandomScene(seed).yaml());
    EXPECT_NE(drive_with_hindsight(scenario, configure(scenario, {}), seed).metrics.outcome,
              Outcome::kOffRoad)
        << kind;
  }
}

TEST(RandomScenes, TheJudgeBlamesAnExitOnlyWhereBrakingWouldHaveDone) {
  // The wheels are held over, from when a wall is seen. A full stop from 15 m/s takes 11 m.
  for (const auto& [gap, avoidable] : {std::pair{10.0, false}, std::pair{20.0, true}}) {
    Scenario scenario = scenario_of(R"(
road: {length: 200, speed_limit: 15}
faults: [{type: ghost, time: 1, duration: 0.2, ahead: 0}]
start: {s: 20, speed: 15}
goal: {s: 100})");
    scenario.faults[0].offset.x = gap;
    const RunConfig config = configure(scenario, {});
    Simulation simulation(scenario, config);
    std::vector<std::vector<Object>> reported;
    while (!simulation.outcome()) {
      const std::span<const Object> objects = simulation.observe().objects;
      reported.emplace_back(objects.begin(), objects.end());
      simulation.step({0.0, simulation.now().time > 1.0 ? 0.1 : 0.0});
    }
    const Drive drive = simulation.finish().drives[0];
    ASSERT_EQ(drive.metrics.outcome, Outcome::kOffRoad);
    EXPECT_EQ(is_avoidable_exit({scenario, config, 0, drive, reported}), avoidable);
  }
}

}  // namespace
}  // namespace wayfield::testing
