#include "planners/convex/convex_planner.hpp"

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/field/field_term.hpp"
#include "planners/reason.hpp"
#include "scene/road_frame.hpp"

namespace wayfield {
namespace {

constexpr double kConvexDiscomfortWeight = 4.0;
constexpr int kPotentialIterations = 10;  // The field is no quadratic, so one QP does not do.
// Of the clearance. One QP meets the true distances only as well as its linear model holds.
constexpr double kToleratedIntrusion = 0.35;

}  // namespace

ConvexPlanner::ConvexPlanner(const PlannerConfig& config, const Vehicle& vehicle)
    : config_(config.convex),
      vehicle_(vehicle),
      guide_(vehicle, config_.steps * config_.step, kInfinity, config_.guided),
      tracking_(reference_, TrackingTerm::weights_for(vehicle, config_.weights)),
      smoothness_(vehicle, config_.weights.jerk, config_.weights.steering),
      grip_(vehicle, kConvexDiscomfortWeight),
      halt_(vehicle),
      edges_(vehicle),
      half_planes_(vehicle, config_.steps, config_.step),
      mpc_(vehicle, {config_.steps, config_.control_steps, config_.step,
                     config_.potential_field ? kPotentialIterations : 1}) {
  if (config_.potential_field)
    field_.emplace(config.potential, vehicle, config_.step, config_.steps);
}

void ConvexPlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  guide_.update(scene);
  if (field_) field_->update(scene, guide_.places().back().d);
  plan.corridor_ms = stopwatch.lap_ms();

  write_guess(scene);
  bool feasible = solve(scene, config_.track_line, plan.trajectory);
  if (!feasible || !check.check(scene, plan.trajectory).passed()) {
    // The last plan may be too far from this one to linearise about.
    if (!plan.trajectory.states.empty()) guess_ = plan.trajectory;
    feasible = solve(scene, config_.track_line, plan.trajectory);
  }
  if (feasible) {
    give_reason(cause_of(vehicle_, scene, guide_.obstacles(), plan.trajectory), plan);
  } else {
    guide_.stop(scene);
    track(vehicle_, scene.ego, guide_.trajectory(), guess_);
    solve(scene, false, stop_);
    const bool safer =
        check.check(scene, stop_).severity() <= check.check(scene, plan.trajectory).severity();
    if (safer) plan.trajectory = stop_;
    plan.cause = {safer ? Reason::kBlocked : Reason::kNoClearPlan};
    plan.reason = safer ? "stopping: no plan keeps the safety distance"
                        : "no plan keeps the safety distance, and stopping is less safe";
  }
  last_ = plan.trajectory;
}

bool ConvexPlanner::solve(const Scene& scene, bool track_line, Trajectory& result) {
  write_reference(scene, track_line);
  halt_.heed_halt(scene, guide_.places().back().s);
  bool solved = false;
  if (field_) {
    const FieldTerm potential(*field_);
    const std::array<const Term*, 5> terms{&tracking_, &smoothness_, &grip_, &halt_, &potential};
    solved = mpc_.solve(scene, guess_, terms, result).solved;
  } else {
    half_planes_.convexify(scene, guide_.trajectory(), config_.activation_distance);
    const std::array<const Term*, 6> terms{&tracking_, &smoothness_, &grip_,
                                           &halt_,     &edges_,      &half_planes_};
    solved = mpc_.solve(scene, guess_, terms, result).solved;
  }
  if (!solved) result.states.clear();
  return solved &&
         half_planes_.intrusion(scene, result) <= kToleratedIntrusion * vehicle_.clearance + 1e-3;
}

void ConvexPlanner::write_reference(const Scene& scene, bool track_line) {
  reference_ = guide_.trajectory();
  for (std::size_t k = 0; track_line && k < reference_.states.size(); ++k) {
    reference_.states[k] = state_on_path(vehicle_, scene.route->line, guide_.places()[k].s, {},
                                         reference_.states[k].speed);
  }
}

/// Equation (3): the states to linearise about follow from the last plan's inputs.
void ConvexPlanner::write_guess(const Scene& scene) {
  if (last_.states.empty()) {
    track(vehicle_, scene.ego, guide_.trajectory(), guess_);
    return;
  }
  guess_.step = config_.step;
  guess_.states.assign(1, scene.ego);
  for (int k = 1; k <= config_.steps; ++k) {
    const VehicleState planned = last_.at(scene.period + k * config_.step);
    guess_.states.push_back(
        obey(vehicle_, guess_.states.back(), {planned.accel, planned.steer}, config_.step));
  }
}

void ConvexPlanner::draw(const Scene& scene, Sketch& sketch) const {
  if (field_) field_->draw(sketch);
  half_planes_.draw(scene, last_, sketch);
  sketch.add("initial guess", Sketch::Kind::kLines, guide_.trajectory().path());
}

}  // namespace wayfield
