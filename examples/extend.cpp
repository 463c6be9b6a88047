// Adds a cost term and a planner from outside the library.

#include <cstdio>

#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/bicycle.hpp"

using namespace wayfield;

/// A cost for being anywhere but half a metre to the right of the route's line.
class KeepRight final : public Term {
  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    const Vec2 left = at.across();
    model.add_square(500.0, at.place.d + 0.5, {{Variable::kX, left.x}, {Variable::kY, left.y}});
  }
};

/// Steers for a point on the line ahead. It knows nothing of obstacles: the supervisor does.
class PurePursuit final : public Planner {
 public:
  explicit PurePursuit(const Vehicle& vehicle) : vehicle_(vehicle) {}

  void plan(const Scene& scene, const PlanCheck& /*check*/, Plan& plan) noexcept override {
    constexpr double kStep = 0.1;
    plan.reason = "pursuing the line";
    plan.trajectory.step = kStep;
    plan.trajectory.states.assign(1, scene.ego);
    double s = scene.place.s;
    for (int k = 0; k < 30; ++k) {
      const VehicleState state = plan.trajectory.states.back();
      s = scene.route->line.project(state.position, s).s;
      const Vec2 aim = Frame2::at(state.pose()).to_local(scene.route->line.at(s + 8.0).position);
      const Command wanted{0.3 * (scene.free_speed(s) - state.speed),
                           std::atan(2.0 * vehicle_.wheelbase() * aim.y / squared_norm(aim))};
      plan.trajectory.states.push_back(
          obey(vehicle_, state, limited(vehicle_, state, wanted, kStep), kStep));
    }
  }

 private:
  Vehicle vehicle_;
};

/// Twenty seconds along the x axis, towards a wall at 100 m.
void drive(const char* name, const PilotConfig& config) {
  Pilot pilot(config, Route(Polyline{{0, 0}, {300, 0}}, RoadSection::with_lanes(1, 4.0)));
  const Object wall{.pose = {{100.5, 0}}, .shape = ConvexPolygon::rectangle(1.0, 6.0)};
  VehicleState state{.position = {0.0, 0.6}};
  for (double time = 0.0; time < 20.0; time += config.period) {
    const Decision& decision = pilot.step({.time = time, .state = state, .objects = {&wall, 1}});
    state = obey(config.vehicle, state, decision.command, config.period);
  }
  std::printf("%s: x %.2f, y %.2f\n", name, state.position.x, state.position.y);
}

int main() {
  drive("as it comes", {});

  PilotConfig with_term;
  with_term.planning.terms.push_back(std::make_shared<KeepRight>());
  drive("with the term", with_term);

  PilotConfig with_planner;
  with_planner.planning.custom = [](const Vehicle& vehicle) {
    return std::make_unique<PurePursuit>(vehicle);
  };
  drive("with the planner", with_planner);
}
