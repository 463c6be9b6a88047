#include "wayfield/sim/simulation.hpp"

#include <gtest/gtest.h>

#include "support/drives.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::testing {
namespace {

const char* const kOpenRoad =
    "road: {length: 200, width: 9}\nstart: {s: 5, speed: 8}\ngoal: {s: 70}";

TEST(Simulation, ObeysAControllerOfTheUsersOwn) {
  const Scenario scenario = scenario_of(kOpenRoad);
  RunConfig config = configure(scenario, {});
  config.sim.plant = MotionModel::kKinematic;
  Simulation simulation(scenario, config);
  EXPECT_THROW(simulation.step({std::nan(""), 0.0}), InputError);
  while (!simulation.outcome()) {
    const double time = simulation.observe().time;
    EXPECT_NEAR(simulation.now().state.position.x, 5.0 + 8.0 * time + 0.5 * time * time, 1e-6);
    simulation.step({1.0, 0.0});
  }
  EXPECT_THROW(simulation.step({}), InputError);
  const wayfield::Run run = simulation.finish();
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_NEAR(run.metrics.duration, std::sqrt(64.0 + 130.0) - 8.0, 0.11);
}

class RecklessPlanner final : public Planner {
 public:
  explicit RecklessPlanner(const Vehicle& vehicle) : vehicle_(vehicle) {}

  void plan(const Scene& scene, const PlanCheck& /*check*/, Plan& plan) noexcept override {
    plan.trajectory.step = 0.1;
    plan.trajectory.states.assign(1, scene.ego);
    for (int k = 0; k < 30; ++k)
      plan.trajectory.states.push_back(obey(vehicle_, plan.trajectory.states.back(), {}, 0.1));
  }

 private:
  Vehicle vehicle_;
};

TEST(Extensions, ACustomPlannerDrivesUnderTheSupervisor) {
  const Scenario scenario =
      scenario_of(std::string("actors: [{type: object, s: 50}]\n") + kOpenRoad);
  RunConfig config = configure(scenario, {});
  config.sim.patience = 1.0;
  config.pilot.planning.custom = [](const Vehicle& vehicle) {
    return std::make_unique<RecklessPlanner>(vehicle);
  };
  const wayfield::Run run = simulate(scenario, config);
  EXPECT_EQ(run.planner, "custom");
  EXPECT_NE(run.metrics.outcome, Outcome::kCollision);
  EXPECT_GT(run.metrics.interventions, 0);
}

class KeepLeft final : public Term {
  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    model.add_square(200.0, at.place.d - 2.0,
                     {{Variable::kX, at.across().x}, {Variable::kY, at.across().y}});
  }
};

TEST(Extensions, ACustomTermMovesEveryMpc) {
  const Scenario scenario = scenario_of(kOpenRoad);
  for (const PlannerKind kind : {PlannerKind::kAuto, PlannerKind::kField, PlannerKind::kConvex,
                                 PlannerKind::kCone, PlannerKind::kRisk}) {
    RunConfig config = configure(scenario, {});
    config.pilot.planning.kind = kind;
    config.pilot.planning.terms = {std::make_shared<KeepLeft>()};
    EXPECT_GT(y_of(cycles_of(simulate(scenario, config)).back()), 1.0)
        << config.pilot.planning.name();
  }
}

}  // namespace
}  // namespace wayfield::testing
