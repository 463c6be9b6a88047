#include <nlohmann/json.hpp>

#include "io/run_files.hpp"
#include "openscenario/played.hpp"
#include "sim/staging.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulation.hpp"

namespace wayfield::testing {
namespace {

class Trial : public Played {
 protected:
  TestConflict conflict() {
    scenario = load_scenario(save().string());
    return scenario.staging->card().conflict.value_or(TestConflict{});
  }

  /// With the wheel straight, and `accel` until `until`.
  nlohmann::json driven_blindly(double accel, double until) {
    scenario = load_scenario(save().string());
    Simulation simulation(scenario, configure(scenario, {}));
    while (!simulation.outcome())
      simulation.step({simulation.now().time < until ? accel : 0.0, 0.0});
    return nlohmann::json::parse(summary_json(scenario, simulation.finish()));
  }

  Scenario scenario;
};

TEST_F(Trial, TheVehicleHasTheFilesSizeAndSpeedAndIsEndedByItsTrigger) {
  script.other = teleport(in_lane(-2, 300));
  scenario = load_scenario(save().string());
  const RunConfig config = configure(scenario, {});
  EXPECT_EQ(config.pilot.vehicle.length, 4.0);
  EXPECT_EQ(config.pilot.vehicle.width, 2.0);
  EXPECT_FALSE(scenario.staging->card().conflict);
  const auto run = simulate(scenario, config);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_NEAR(run.metrics.duration, 10.0, 1e-6);
  EXPECT_EQ(run.drives[0].cycles[0].state.position, (Vec2{21.0, -1.75}));
  EXPECT_LT(norm(run.drives[0].cycles.back().state.position - Vec2{121.0, -1.75}), 0.3);
}

TEST_F(Trial, TrafficAnswersTheVehicleAsItIsDriven) {
  // It cuts in, standing, when the vehicle has come 30 m: for one that brakes, never.
  script.other = teleport(in_lane(-2, 58));
  script.events = event("cut", lane_change(-1, dynamics("step", "time", 0)),
                        by_ego(tag("TraveledDistanceCondition", "value='30'")));
  const nlohmann::json blind = driven_blindly(0.0, 0.0);
  EXPECT_EQ(blind["collision"]["actor_name"], "Other");
  EXPECT_EQ(blind["test"]["verdict"], "contact");
  EXPECT_NEAR(blind["test"]["impact_m_s"].get<double>(), 10.0, 0.01);
  const nlohmann::json timid = driven_blindly(-2.0, 99.0);
  EXPECT_EQ(timid["outcome"], "goal");
  EXPECT_EQ(timid["test"]["verdict"], "slowed");
  EXPECT_EQ(timid["test"]["conflict"]["speed_m_s"], 0.0);
}

TEST_F(Trial, TheConflictsSpeedIsTakenWhereAPassiveVehicleCanFirstForeseeIt) {
  script.other = teleport(in_lane(-1, 124));  // 8 s away after 20 m.
  script.stop = from_time(11);
  const nlohmann::json test = driven_blindly(-1.0, 99.0)["test"];
  EXPECT_NEAR(test["conflict"]["distance_m"].get<double>(), 20.0, 0.51);
  EXPECT_NEAR(test["conflict"]["speed_m_s"].get<double>(), std::sqrt(100.0 - 40.0), 0.15);
  EXPECT_EQ(test["verdict"], "slowed");
}

TEST_F(Trial, TheReferencesBrakeAsTheClosedFormSays) {
  const auto with_gap = [&](double gap) {
    script.ego = teleport(in_lane(-1, 20)) + speed_to("20");
    script.other = teleport(in_lane(-1, 24 + gap));
    return conflict();
  };
  EXPECT_EQ(with_gap(15.0).passive_impact, 20.0);
  EXPECT_NEAR(with_gap(15.0).braking_impact.value_or(0.0), std::sqrt(400.0 - 20.0 * 15.0), 0.51);
  EXPECT_FALSE(with_gap(20.2).braking_impact);
  // 1.15 s at full speed, and 0.6 s in which the braking rises to 0.774 g.
  const double brake = 0.774 * 9.81;
  const double stop = 20.0 * 1.75 - brake * 0.06 + square(20.0 - 0.3 * brake) / (2.0 * brake);
  EXPECT_TRUE(with_gap(stop - 0.2).careful_impact);
  EXPECT_FALSE(with_gap(stop + 0.2).careful_impact);
}

TEST_F(Trial, TheCarefulDriverIsLateForACutIn) {
  // It has moved by 0.375 m at 2.4 s, so the driver brakes from 3.55 s, and needs 7.9 m to lose 9
  // m/s.
  script.ego = teleport(in_lane(-1, 20)) + speed_to("20");
  script.events = event("cut", lane_change(-1, dynamics("linear", "rate", 1)), from_time(2));
  const auto with_gap = [&](double gap) {
    script.other = teleport(in_lane(-2, 24 + 9 * 3.55 + gap)) + speed_to("11");
    return conflict();
  };
  EXPECT_TRUE(with_gap(7.0).careful_impact);
  EXPECT_FALSE(with_gap(7.0).braking_impact);
  EXPECT_FALSE(with_gap(9.0).careful_impact);
}

TEST_F(Trial, NobodyBrakesForWhatIsHidden) {
  script.other = follow(line_between(at_point(60, -44), at_point(60, 20))) + speed_to("10");
  EXPECT_FALSE(conflict().braking_impact);
  const Xml box =
      tag("Center", "x='0' y='0' z='2'") + tag("Dimensions", "length='80' width='60' height='4'");
  script.entities += entity("House", tag("MiscObject/BoundingBox", "", box));
  script.more_init = initially("House", teleport(at_point(18, -33)));
  EXPECT_TRUE(conflict().braking_impact);
}

TEST_F(Trial, TheRouteIsTheFilesWayWithTheJunctionOnIt) {
  road = junction_roads();
  const auto segment = [](double length, double curvature) {
    return tag(
        "ClothoidSplineSegment",
        fmt::format("length='{0}' curvatureStart='{1}' curvatureEnd='{1}'", length, curvature));
  };
  // Tighter than the lane, whose radius is 11.75 m.
  const Xml turn = segment(81.75, 0.0) + segment(5.0 * kPi, 0.1) + segment(50.0, 0.0);
  script.ego = teleport(in_lane(-1, 20, "west")) + speed_to("5") +
               follow(tag("Trajectory/Shape/ClothoidSpline", "", turn));
  script.other = teleport(in_lane(-1, 80, "east"));
  scenario = load_scenario(save().string());
  const Route& route = scenario.tasks[0].route;
  const Vec2 apex = Vec2{101.75, 8.25} + 10.0 * direction(-0.25 * kPi);
  EXPECT_LT(norm(route.line.at(81.75 + 2.5 * kPi).position - apex), 0.02);
  ASSERT_EQ(route.junctions.size(), 1U);
  EXPECT_NEAR(route.junctions[0].s.low, 80.0, 1.0);
}

TEST_F(Trial, AVehicleThatStartsInReverseBacksUp) {
  script.ego = teleport(in_lane(-1, 60)) + speed_to("-1");
  script.stop = by_ego(tag("TraveledDistanceCondition", "value='6'"));
  scenario = load_scenario(save().string());
  const auto run = simulate(scenario, configure(scenario, {}));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_NEAR(run.drives[0].cycles.back().state.position.x, 55.0, 0.2);
}

TEST_F(Trial, ADriveEndsOnceAllIsLeftBehindThoughTheFileWaitsForContact) {
  script.other = teleport(in_lane(-1, 80));
  script.stop = by_ego(tag("CollisionCondition/EntityRef", "entityRef='Other'"));
  scenario = load_scenario(save().string());
  const auto run = simulate(scenario, configure(scenario, {}));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_NEAR(run.drives[0].cycles.back().state.position.x, 111.5, 0.6);
}

}  // namespace
}  // namespace wayfield::testing
