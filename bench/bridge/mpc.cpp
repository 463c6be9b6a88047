// One cycle of the MPC loop on a problem that compare_mpc.py also states in CasADi: on a straight
// road, track the lane's centre in comfort, and keep out of an ellipse around a slower car.

#include <fmt/core.h>

#include "../../tests/support/staged_scene.hpp"
#include "mpc/terms/footprint.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "wayfield/mpc/mpc.hpp"

namespace wayfield {
namespace {

constexpr MpcOptions kOptions{.steps = 30, .control_steps = 30};
constexpr TrackingTerm::Weights kTracking{.across = 1.0, .speed = 2.0, .yaw = 10.0};
constexpr double kJerkWeight = 0.25;
constexpr double kSteeringWeight = 0.15;
constexpr double kDiscomfortWeight = 1.0;
constexpr Vec2 kEllipse{9.0, 2.6};
constexpr Interval kAcross{-0.8, 4.3};

/// What changes from one cycle to the next, besides the vehicle's state.
struct Overtaking {
  double wished_speed;
  Vec2 other;
  double other_speed;
};

class KeepOut final : public Term {
 public:
  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    if (at.index == 0) return;
    const Vec2 apart = at.state.position - task.other - Vec2{at.time * task.other_speed, 0.0};
    const Vec2 scaled{apart.x / kEllipse.x, apart.y / kEllipse.y};
    const Vec2 away = normalized(scaled);
    model.add_limit(1.0 - norm(scaled), {{kX, -away.x / kEllipse.x}, {kY, -away.y / kEllipse.y}},
                    firm_limit({}));
    model.bound(kY, kAcross);
  }

  Overtaking task{};
};

struct MpcCycle {
  testing::StagedScene staged{RoadSection::with_lanes(2, 3.5), 0.0};
  Trajectory reference;
  Trajectory plan;
  TrackingTerm tracking{reference, kTracking};
  SmoothnessTerm smoothness{staged.vehicle, kJerkWeight, kSteeringWeight};
  GripTerm grip{staged.vehicle, kDiscomfortWeight};
  KeepOut keep_out;
  Mpc mpc{staged.vehicle, kOptions};
};

}  // namespace

/// The problem's constants, as JSON.
extern "C" const char* mpc_constants() {
  static std::string text;
  const Vehicle car;
  text.assign(1, '{');
  const auto add = [&](const char* name, double value) {
    text += fmt::format("\"{}\": {},", name, value);
  };
  add("steps", kOptions.steps);
  add("step", kOptions.step);
  add("across_weight", kTracking.across);
  add("speed_weight", kTracking.speed);
  add("yaw_weight", kTracking.yaw);
  add("jerk_weight", kJerkWeight);
  add("steering_weight", kSteeringWeight);
  add("discomfort_weight", kDiscomfortWeight);
  add("ellipse_length", kEllipse.x);
  add("ellipse_width", kEllipse.y);
  add("right", kAcross.low);
  add("left", kAcross.high);
  add("understeer", car.effective_wheelbase(1.0) - car.wheelbase());
  text.back() = '}';
  return text.c_str();
}

/// `guess` starts with the vehicle's state. Both it and `result` have a state for each stage.
/// Returns the cost.
extern "C" double mpc_cycle(const Overtaking* task, const VehicleState* guess,
                            VehicleState* result) {
  static MpcCycle cycle;
  Scene& scene = cycle.staged.scene;
  scene.ego = guess[0];
  scene.place = scene.route->line.project(scene.ego.position, scene.ego.position.x + 10.0);
  cycle.keep_out.task = *task;
  cycle.plan.states.assign(guess, guess + kOptions.steps + 1);
  cycle.reference.states.assign(
      2, {.position = {scene.ego.position.x, 0.0}, .speed = task->wished_speed});
  const std::array<const Term*, 4> terms{&cycle.tracking, &cycle.smoothness, &cycle.grip,
                                         &cycle.keep_out};
  const MpcResult outcome = cycle.mpc.solve(scene, cycle.plan, terms, cycle.plan);
  std::ranges::copy(cycle.plan.states, result);
  return outcome.cost;
}

}  // namespace wayfield
