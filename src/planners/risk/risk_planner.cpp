#include "planners/risk/risk_planner.hpp"

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/reason.hpp"

namespace wayfield::risk {
namespace {

constexpr double kDiscomfortWeight = 4.0;
constexpr double kPaperRiskWeight = 10.0;
constexpr double kMostTightening = 0.4;  // Of a limit on slip or on an input.
constexpr double kMostMargin = 0.25;     // Vehicle widths, on a limit of place.
constexpr int kIterations = 3;
constexpr double kTolerance = 0.01;

const PaperTable* table_of(const RiskConfig& config) {
  if (config.preset == RiskPreset::kOwn) return nullptr;
  return config.preset == RiskPreset::kPaperField ? &kFieldTable : &kSimulationTable;
}

TrackingTerm::Weights tracking_weights(const RiskConfig& config, const Vehicle& vehicle) {
  const PaperTable* table = table_of(config);
  if (table == nullptr) return TrackingTerm::weights_for(vehicle, config.weights);
  return {.across = 1.0, .speed = table->speed_weight, .yaw = 2.0};
}

MpcOptions loop_options(const RiskConfig& config) {
  const PaperTable* table = table_of(config);
  return {config.steps, table != nullptr ? table->control_steps : config.steps, config.step,
          kIterations, kTolerance};
}

}  // namespace

RiskPlanner::RiskPlanner(const RiskConfig& config, const Vehicle& vehicle)
    : vehicle_(vehicle),
      use_map_(config.use_map),
      model_(config, vehicle),
      uncertainty_(vehicle, config.step, config.steps),
      guide_(vehicle, config.steps * config.step, kInfinity, config.guided),
      map_(vehicle, config.step, config.steps),
      nearby_(vehicle),
      tracking_(guide_.trajectory(), tracking_weights(config, vehicle)),
      smoothness_(vehicle, config.weights.jerk, config.weights.steering),
      grip_(vehicle, kDiscomfortWeight),
      halt_(vehicle),
      risk_(vehicle, map_, table_of(config) != nullptr ? kPaperRiskWeight : config.risk_weight),
      no_hurry_(guide_.trajectory()),
      slip_(vehicle, config.max_slip),
      edges_(vehicle),
      half_planes_(vehicle, config.steps, config.step),
      chances_(uncertainty_, config.violation),
      mpc_(vehicle, loop_options(config), &model_) {
  if (const PaperTable* table = table_of(config)) {
    table_.emplace(*table, guide_.trajectory(), config.step);
    chances_.include(*table_, kMostTightening);
  }
  if (vehicle.model == MotionModel::kDynamic) chances_.include(slip_, kMostTightening);
  const double margin = kMostMargin * vehicle.width;
  if (use_map_) chances_.include(risk_, margin);
  chances_.include(edges_, margin);
  chances_.include(half_planes_, margin);
}

void RiskPlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  guide_.update(scene);
  if (use_map_) map_.update(scene, guide_.places());
  plan.corridor_ms = stopwatch.lap_ms();
  model_.observe(scene.time, scene.ego);

  Verdict verdict{Fault::kMalformed};
  if (!last_.states.empty()) verdict = solve(scene, check, last_, scene.period, plan.trajectory);
  // The last plan may be too far from this one to linearise about.
  if (!verdict.passed()) {
    track(vehicle_, scene.ego, guide_.trajectory(), other_);
    if (solve(scene, check, other_, 0.0, other_).severity() <= verdict.severity())
      plan.trajectory = other_;
  }
  if (!plan.trajectory.states.empty())
    give_reason(cause_of(vehicle_, scene, guide_.obstacles(), plan.trajectory), plan);
  last_ = plan.trajectory;
}

Verdict RiskPlanner::solve(const Scene& scene, const PlanCheck& check, const Trajectory& from,
                           double since, Trajectory& result) {
  uncertainty_.propagate(model_, scene.ego, from, since, guess_);
  halt_.heed_halt(scene, guide_.places().back().s);
  const Scene& near = nearby_.select(scene, guide_.obstacles(), guide_.places(), guess_);
  half_planes_.convexify(near, guide_.trajectory(), kInfinity);
  const std::array<const Term*, 6> all{&tracking_, &no_hurry_, &grip_,
                                       &halt_,     &chances_,  &smoothness_};
  const std::span terms = std::span(all).first(all.size() - (table_ ? 1 : 0));
  if (!mpc_.solve(near, guess_, terms, result).solved) result.states.clear();
  const Verdict verdict = check.check(scene, result);
  if (verdict.fault != Fault::kBeyondLimits) return verdict;
  // The supervisor holds a plan to the nominal model and limits, so let that model drive it.
  guess_ = result;
  track(vehicle_, scene.ego, guess_, result);
  return check.check(scene, result);
}

void RiskPlanner::draw(const Scene& scene, Sketch& sketch) const {
  if (use_map_) map_.draw(scene.route->line, sketch);
  sketch.add("initial guess", Sketch::Kind::kLines, guide_.trajectory().path());
}

}  // namespace wayfield::risk
