#include "wayfield/safety/supervisor.hpp"

#include <limits>

#include "scene/tracking.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kStopStep = 0.1;
constexpr int kLeastStopSteps = 80;  // Standing is checked as far ahead as driving.
// A plan that fails is kept unless a stop is clearly less bad, so that the two do not alternate.
constexpr double kClearlyBetter = 0.7;

std::string_view refusal(Fault fault) {
  switch (fault) {
    case Fault::kOffRoad:
      return "braking: the plan leaves the road";
    case Fault::kCollision:
      return "braking: the plan meets an obstacle";
    case Fault::kBeyondLimits:
      return "braking: the plan exceeds the vehicle's limits";
    default:
      return "braking: the planner found no plan";
  }
}

/// The state of `path` abreast of `position`, searching on from state `index`.
VehicleState abreast(const Trajectory& path, Vec2 position, std::size_t& index) {
  const auto ahead_of = [&](std::size_t i) {
    return dot(direction(path.states[i].yaw), position - path.states[i].position);
  };
  while (index + 1 < path.states.size() && ahead_of(index + 1) >= 0.0) ++index;
  if (index + 1 == path.states.size()) return path.states.back();
  const double past = std::max(ahead_of(index), 0.0);
  return path.at(path.step * (index + past / (past - ahead_of(index + 1))));
}

}  // namespace

Supervisor::Supervisor(const SafetyConfig& config, const Vehicle& vehicle)
    : vehicle_(vehicle), check_(config, vehicle), stop_check_({2.0 * config.horizon}, vehicle) {}

Supervisor::Ruling Supervisor::review(const Scene& scene, const Trajectory& plan) noexcept {
  const Verdict verdict = check_.check(scene, plan);
  if (verdict.passed()) {
    last_passed_ = plan;
    return {&plan, false, {}};
  }
  if (verdict.severity() == kInfinity) return {&stop(scene), true, refusal(verdict.fault)};

  // Braking does not help against what comes from behind, unless it clears everything.
  const double to_beat = (verdict.from_behind ? 1e-6 : kClearlyBetter) * verdict.severity();
  double least = to_beat;
  if (!last_passed_.states.empty()) try_stops(scene, last_passed_, least);
  try_stops(scene, plan, least);
  if (least < to_beat) return {&stop_, true, refusal(verdict.fault)};
  return {&plan, false, "no plan is clear, and braking would be no safer"};
}

const Trajectory& Supervisor::stop(const Scene& scene, double least_brake) noexcept {
  brake_along(scene.ego, last_passed_, vehicle_.max_brake);
  std::swap(stop_, trial_);
  double least = std::numeric_limits<double>::max();
  try_stops(scene, last_passed_, least, least_brake);
  return stop_;
}

void Supervisor::try_stops(const Scene& scene, const Trajectory& path, double& least,
                           double least_brake) {
  const double gentle = std::min(std::max(vehicle_.comfort_brake, least_brake), vehicle_.max_brake);
  for (const double share : {0.0, 0.4, 1.0}) {
    if (least == 0.0) return;
    brake_along(scene.ego, path, mix(gentle, vehicle_.max_brake, share));
    const double severity = stop_check_.check(scene, trial_).severity();
    if (severity >= least) continue;
    least = severity;
    std::swap(stop_, trial_);
  }
}

void Supervisor::brake_along(const VehicleState& start, const Trajectory& path, double brake) {
  trial_.step = kStopStep;
  trial_.states.assign(1, start);
  std::size_t here = 0;
  std::size_t next = 0;
  for (int k = 0; k < Trajectory::kMaxSteps; ++k) {
    const VehicleState state = trial_.states.back();
    if (state.speed == 0.0 && k >= kLeastStopSteps) break;
    Command wanted{-brake, state.steer};
    if (!path.states.empty() && state.speed > 0.0) {
      const VehicleState beside = abreast(path, state.position, here);
      const Vec2 soon = state.position + kStopStep * state.speed * direction(state.yaw);
      const double feedforward = abreast(path, soon, next).steer;
      const bool on_path = norm(beside.position - state.position) < vehicle_.length;
      if (on_path) wanted.steer = steer_towards(vehicle_, state, beside, feedforward);
    }
    const Command command = within_grip(vehicle_, state, wanted, kStopStep);
    trial_.states.push_back(obey(vehicle_, state, command, kStopStep));
  }
}

}  // namespace wayfield
