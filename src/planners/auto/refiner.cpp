#include "planners/auto/refiner.hpp"

#include "mpc/rollout.hpp"
#include "scene/road_frame.hpp"

namespace wayfield::autoplan {
namespace {

constexpr MpcOptions kRefinement{.steps = 30,
                                 .control_steps = 30,
                                 .step = 0.1,
                                 .max_iterations = 6,
                                 .tolerance = 0.01,
                                 .qp_budget = 50};
constexpr double kEasyCost = 50.0;
constexpr double kHighestStakes = 12.0;

}  // namespace

Refiner::Refiner(const Vehicle& vehicle)
    : vehicle_(vehicle),
      tracking_(reference_, {}),
      smoothness_(vehicle, 0.25, 0.15),
      grip_(vehicle, 1.0),
      edges_(vehicle),
      obstacles_(vehicle, kRefinement.steps, kRefinement.step),
      arrival_(vehicle),
      mpc_(vehicle, kRefinement) {}

void Refiner::refine(const Scene& scene, const Path& path, const SpeedPlan& speeds,
                     const Goal& goal, const Trajectory& last, Trajectory& result) {
  const double end = write_reference(scene, path, speeds);
  arrival_.heed_halt(scene, end - 0.1);
  aim(goal, speeds.goal_time);
  // Comfort may blur an easy manoeuvre, but one that was hard to find must be followed closely.
  solve(scene, guess(scene, last), std::clamp(speeds.cost / kEasyCost, 1.0, kHighestStakes),
        result);
}

void Refiner::polish(const Scene& scene, const Trajectory& rough, const Goal& goal,
                     double goal_time, Trajectory& result) {
  reference_ = rough;
  arrival_.heed_halt(scene, kInfinity);
  aim(goal, goal_time);
  solve(scene, rough, 4.0 * kHighestStakes, result);
}

void Refiner::aim(const Goal& goal, double goal_time) {
  const double stage = std::min(goal_time / kRefinement.step + 0.5, kRefinement.steps + 1.0);
  arrival_.aim(goal, std::max(static_cast<int>(stage), 1));
}

void Refiner::solve(const Scene& scene, const Trajectory& guess, double stakes,
                    Trajectory& result) {
  tracking_.set_weights({.along = 1.5 * stakes,
                         .across = 4.0 * std::sqrt(stakes) / square(vehicle_.scale()),
                         .speed = 2.0 * stakes,
                         .yaw = 10.0});
  obstacles_.convexify(scene, reference_, kInfinity);
  const std::array<const Term*, 6> terms{&tracking_, &smoothness_, &grip_,
                                         &edges_,    &obstacles_,  &arrival_};
  const MpcResult outcome = mpc_.solve(scene, guess, terms, result);
  work_ += outcome.qp_iterations;
  if (!outcome.solved) result.states.clear();
  keep_within_grip(vehicle_, result);
}

bool Refiner::strays(const Trajectory& result) const {
  for (std::size_t k = 5; k < result.states.size(); k += 5) {
    const Vec2 apart = Frame2::at(reference_.states[k].pose()).to_local(result.states[k].position);
    if (std::abs(apart.x) > 0.3 * vehicle_.length || std::abs(apart.y) > 0.4 * vehicle_.width)
      return true;
  }
  return result.states.empty();
}

double Refiner::write_reference(const Scene& scene, const Path& path, const SpeedPlan& speeds) {
  const ReferenceLine& line = scene.route->line;
  const double step = reference_.step = kRefinement.step;
  reference_.states.assign(1, scene.ego);
  double s = scene.place.s;
  for (int k = 0; k < static_cast<int>(std::lround(kHorizon / step)); ++k) {
    const double before = reference_.states.back().speed;
    const double speed = std::max(before + step * speeds.accel_at((k + 0.5) * step), 0.0);
    s = advance_on_path(
        line, [&](double at) { return path.at(at); }, s, 0.5 * step * (before + speed));
    reference_.states.push_back(state_on_path(vehicle_, line, s, path.at(s), speed));
    reference_.states.back().accel = (speed - before) / step;
  }
  return s;
}

/// The last trajectory moved on by a cycle, if it is of this manoeuvre; else the reference.
const Trajectory& Refiner::guess(const Scene& scene, const Trajectory& last) {
  if (last.states.empty()) return reference_;
  shifted_.step = kRefinement.step;
  shifted_.states.assign(1, scene.ego);
  for (int k = 1; k <= kRefinement.steps; ++k) {
    const double time = scene.period + k * shifted_.step;
    const VehicleState before = shifted_.states.back();
    shifted_.states.push_back(
        time <= last.duration() + 1e-6
            ? last.at(time)
            : obey(vehicle_, before, {before.accel, before.steer}, shifted_.step));
  }
  const VehicleState& end = reference_.states[kRefinement.steps];
  const Vec2 apart = Frame2::at(end.pose()).to_local(shifted_.states.back().position);
  return std::abs(apart.x) < 0.5 * vehicle_.length && std::abs(apart.y) < 0.3 * vehicle_.width
             ? shifted_
             : reference_;
}

}  // namespace wayfield::autoplan
