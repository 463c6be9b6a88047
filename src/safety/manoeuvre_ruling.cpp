// The supervisor's rulings on manoeuvres. They are slow and may be in reverse, and have no road to
// stop along: a stop keeps to the manoeuvre's own course.

#include "safety/refusal.hpp"
#include "vehicle/pedals.hpp"
#include "wayfield/safety/supervisor.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

/// The steering that `course` has `way` metres on from where it is nearest to `start`.
double steering_after(const Trajectory& course, Vec2 start, double way) {
  auto state = std::ranges::min_element(
      course.states, {}, [&](const VehicleState& each) { return norm(each.position - start); });
  for (; state + 1 != course.states.end(); ++state) {
    const double piece = 0.5 * course.step * std::abs(state[0].speed + state[1].speed);
    if (piece > way) return mix(state[0].steer, state[1].steer, way / piece);
    way -= piece;
  }
  return state->steer;
}

}  // namespace

Supervisor::Ruling Supervisor::rule_on_manoeuvre(const Scene& scene, const Trajectory& plan,
                                                 Brakes brakes) {
  const Verdict verdict = check_.check(scene, plan);
  const bool usable = verdict.severity() < kInfinity;
  const auto stands = [](const VehicleState& state) { return state.speed == 0.0; };
  if (usable && std::ranges::all_of(plan.states, stands)) return accept(plan);
  if (verdict.passed()) {
    brake_in_manoeuvre(scene, {plan, scene.period, counted_on_}, plan.gear);
    if (check_.check_for(scene, trial_, kInfinity, TrajectoryCheck::Followers::kExcused).passed())
      return accept(plan);
  }
  const double least = verdict.passed() ? vehicle_.max_brake : brakes.least;
  return refusal(stop_manoeuvre(scene, {usable ? plan : last_passed_, 0.0, least}, plan.gear),
                 verdict);
}

const Trajectory& Supervisor::stop_manoeuvre(const Scene& scene, const Braking& gentlest,
                                             Gear gear) {
  brake_in_manoeuvre(
      scene, {gentlest.path, gentlest.onset, std::max(vehicle_.comfort_brake, gentlest.strength)},
      gear);
  if (!check_.check_for(scene, trial_, kInfinity, TrajectoryCheck::Followers::kExcused).passed())
    brake_in_manoeuvre(scene, {gentlest.path, gentlest.onset, vehicle_.max_brake}, gear);
  std::swap(stop_, trial_);
  return stop_;
}

void Supervisor::brake_in_manoeuvre(const Scene& scene, const Braking& braking, Gear gear) {
  const Trajectory& course = braking.path;
  const bool guides = !course.states.empty() && course.gear == gear;
  const double step = std::max(braking.onset, 0.1);
  trial_.step = step;
  trial_.gear = gear;
  trial_.manoeuvre = true;
  trial_.states.assign(1, scene.ego);
  double way = 0.0;
  for (int k = 0; k < Trajectory::kMaxSteps; ++k) {
    VehicleState state = trial_.states.back();
    if (k > 1 && state.speed == 0.0) break;
    const double speed = std::abs(state.speed);
    Command wanted{-braking.strength, state.steer};
    if (guides && k == 0 && braking.onset > 0.0) {
      wanted = course.command(step);
    } else if (guides && speed > 0.0) {
      const double next = std::max(speed - step * braking.strength, 0.0);
      wanted.steer = steering_after(course, scene.ego.position, way + 0.5 * step * (speed + next));
    }
    const Command command = limited(vehicle_, as_pedals(state, gear), wanted, step);
    trial_.states.push_back(obey(vehicle_, state, command, step, gear));
    way += 0.5 * step * (speed + std::abs(trial_.states.back().speed));
  }
}

}  // namespace wayfield
