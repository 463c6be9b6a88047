#include "wayfield/safety/supervisor.hpp"

#include <limits>

#include "scene/tracking.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kStopStep = 0.1;
constexpr double kStopDuration = 8.0;  // s. Standing is checked as far ahead as driving.
// s into a plan at which a stop may begin, if one at once would end in the way of crossing traffic.
constexpr std::array kLateOnsets{0.5, 1.0, 1.5};
// A plan that fails is kept unless a stop is clearly less bad, so that the two do not alternate.
constexpr double kClearlyBetter = 0.7;

std::string_view refusal(Fault fault) {
  switch (fault) {
    case Fault::kNone:
      return "braking: the plan leaves no way to stop";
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
  passed_ago_ += scene.period;
  const Verdict verdict = check_.check(scene, plan);
  if (verdict.passed() && leaves_a_stop(scene, plan)) return accept(plan);
  if (verdict.severity() == kInfinity)
    return {&best_stop(scene, {last_passed_}), true, refusal(verdict.fault)};

  // Braking does not help against what comes from behind, unless it clears everything.
  const bool only_if_clear = verdict.passed() || verdict.from_behind;
  const double to_beat = only_if_clear ? 1e-6 : kClearlyBetter * verdict.severity();
  double least = to_beat;
  if (!last_passed_.states.empty()) try_stops(scene, {last_passed_}, least);
  try_stops(scene, {plan}, least);
  if (least < to_beat) return {&stop_, true, refusal(verdict.fault)};
  if (verdict.passed()) return accept(plan);
  return {&plan, false, "no plan is clear, and braking would be no safer"};
}

const Trajectory& Supervisor::stop_after(const Scene& scene, const Trajectory& driven,
                                         double least_brake) noexcept {
  return best_stop(scene, {driven, scene.period, least_brake});
}

Supervisor::Ruling Supervisor::accept(const Trajectory& plan) {
  last_passed_ = plan;
  passed_ago_ = 0.0;
  return {&plan, false, {}};
}

bool Supervisor::leaves_a_stop(const Scene& scene, const Trajectory& plan) {
  const auto stops_from = [&](double onset) {
    brake(scene.ego, {plan, std::max(onset, scene.period), vehicle_.max_brake}, kStopStep);
    return check_.check_stop(scene, trial_).passed();
  };
  return stops_from(0.0) || std::ranges::any_of(kLateOnsets, stops_from);
}

const Trajectory& Supervisor::best_stop(const Scene& scene, const Braking& gentlest) {
  brake(scene.ego, {gentlest.path, gentlest.onset, vehicle_.max_brake}, kStopDuration);
  std::swap(stop_, trial_);
  stop_verdict_ = {};
  double least = std::numeric_limits<double>::max();
  try_stops(scene, gentlest, least);

  // Driving on is only for getting clear, and never for a follower, who can brake too.
  if (least == 0.0 || stop_verdict_.from_behind) return stop_;
  least = 1e-6;
  for (const double onset : kLateOnsets) {
    if (onset - passed_ago_ > gentlest.onset)
      try_stops(scene, {gentlest.path, onset - passed_ago_, gentlest.strength}, least);
  }
  return stop_;
}

void Supervisor::try_stops(const Scene& scene, const Braking& gentlest, double& least) {
  const double gentle =
      std::min(std::max(vehicle_.comfort_brake, gentlest.strength), vehicle_.max_brake);
  for (const double share : {0.0, 0.4, 1.0}) {
    if (least == 0.0) return;
    brake(scene.ego, {gentlest.path, gentlest.onset, mix(gentle, vehicle_.max_brake, share)},
          kStopDuration);
    const Verdict verdict = stop_check_.check(scene, trial_);
    if (verdict.severity() >= least) continue;
    least = verdict.severity();
    stop_verdict_ = verdict;
    std::swap(stop_, trial_);
  }
}

void Supervisor::brake(const VehicleState& start, const Braking& braking, double duration) {
  const Trajectory& path = braking.path;
  trial_.step = kStopStep;
  trial_.states.assign(1, start);
  std::size_t here = 0;
  std::size_t next = 0;
  for (int k = 0; k < Trajectory::kMaxSteps; ++k) {
    const VehicleState state = trial_.states.back();
    if (state.speed == 0.0 && k * kStopStep >= duration) break;
    Command wanted{-braking.strength, state.steer};
    const double driving = std::clamp(braking.onset / kStopStep - k, 0.0, 1.0);
    if (!path.states.empty() && driving > 0.0) {
      const double age = &path == &last_passed_ ? passed_ago_ : 0.0;
      wanted.accel = mix(wanted.accel, path.at(age + (k + 0.5) * kStopStep).accel, driving);
    }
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
