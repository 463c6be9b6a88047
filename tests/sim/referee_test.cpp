#include "sim/referee.hpp"

#include <gtest/gtest.h>

#include "support/drives.hpp"

namespace wayfield {
namespace {

/// Judges a vehicle that keeps `velocity` from the scenario's start, whatever happens.
struct Coasting {
  Coasting(const std::string& yaml, Vec2 velocity)
      : scenario(testing::scenario_of(yaml)), referee(scenario, scenario.tasks[0], config) {
    Traffic traffic(scenario.actors, scenario.tasks[0].route.line, 0.0, {});
    for (int k = 0; !outcome; ++k) {
      time = 0.1 * k;
      traffic.advance_to(time, {});
      outcome = referee.judge(
          time, {scenario.tasks[0].start.position + time * velocity, 0.0, velocity.x}, traffic);
    }
  }

  RunConfig config;
  Scenario scenario;
  Referee referee;
  std::optional<Outcome> outcome;
  double time = 0.0;
};

std::string rest() { return "\nstart: {s: 10}\ngoal: {s: 90}"; }

TEST(Referee, JudgesContactOnExactFootprints) {
  const auto passing = [](const std::string& offset) {
    return "road: {length: 100}\nactors: [{type: object, s: 30, offset: " + offset + "}]" + rest();
  };
  EXPECT_EQ(Coasting(passing("1.31"), {10.0, 0.0}).outcome, Outcome::kGoal);  // Half widths: 1.305.
  const Coasting hit(passing("1.30"), {10.0, 0.0});
  EXPECT_EQ(hit.outcome, Outcome::kCollision);
  EXPECT_FALSE(hit.referee.collision()->was_hit);
}

TEST(Referee, SeesContactBetweenCyclesButNotWithWhatHangsOverhead) {
  const std::string road = "road: {length: 100}\nactors: [{type: object, size: [0.1, 3, 1], s: 25";
  EXPECT_EQ(Coasting(road + "}]" + rest(), {100.0, 0.0}).outcome, Outcome::kCollision);
  EXPECT_EQ(Coasting(road + ", bottom: 2}]" + rest(), {100.0, 0.0}).outcome, Outcome::kGoal);
}

TEST(Referee, TellsWhoHitWhom) {
  const Coasting run("road: {length: 100}\nactors: [{type: car, s: 0, speed: 9}]" + rest(),
                     {3.0, 0.0});
  EXPECT_TRUE(run.referee.collision()->was_hit);
}

TEST(Referee, CallsOffRoadBlockedAndBrokenRules) {
  const Coasting drifting("road: {length: 100}" + rest(), {5.0, 0.5});
  EXPECT_EQ(drifting.outcome, Outcome::kOffRoad);
  EXPECT_NEAR(drifting.time, 1.9, 1e-9);
  EXPECT_EQ(Coasting("road: {length: 100}" + rest(), {}).outcome, Outcome::kBlocked);
  const Coasting reckless(
      "road: {length: 100, stop_signs: [40], lights: [{s: 60, phases: [{colour: red, duration: "
      "9}]}]}" +
          rest(),
      {10.0, 0.0});
  EXPECT_EQ(reckless.referee.breaches().stop_sign, 1);
  EXPECT_EQ(reckless.referee.breaches().red_light, 1);
}

TEST(Traffic, AFollowerSettlesAtTheModelsEquilibriumGap) {
  const Scenario scenario = testing::scenario_of(
      "road: {length: 2000}\nactors: [{type: car, s: 80, speed: 8}, {type: car, s: 0, speed: 16, "
      "follows: true}]" +
      rest());
  Traffic traffic(scenario.actors, scenario.tasks[0].route.line, 0.0, {});
  for (int k = 1; k <= 900; ++k) traffic.advance_to(0.1 * k, {});
  const double gap = traffic.bodies()[0].place.s - traffic.bodies()[1].place.s - 4.5;
  EXPECT_NEAR(gap, (2.0 + 1.2 * 8.0) / std::sqrt(1.0 - 1.0 / 16.0), 0.85);  // It sees a step ahead.
  EXPECT_NEAR(traffic.bodies()[1].speed, 8.0, 1e-3);
}

TEST(Simulate, TheSameSeedGivesTheSameLidarRun) {
  Scenario scenario = load_scenario("geese");
  scenario.tasks[0].end_time = 3.0;
  const auto end_of = [&](int seed) {
    return testing::cycles_of(
               testing::drive(scenario, {"sense=lidar", "planner=field"}, {.seed = seed}))
        .back()
        .state.position;
  };
  EXPECT_EQ(end_of(1), end_of(1));
  EXPECT_NE(end_of(1), end_of(2));
}

}  // namespace
}  // namespace wayfield
