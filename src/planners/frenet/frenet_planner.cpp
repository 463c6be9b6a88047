#include "planners/frenet/frenet_planner.hpp"

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/reason.hpp"

namespace wayfield {

FrenetPlanner::FrenetPlanner(const PlannerConfig& config, const Vehicle& vehicle)
    : vehicle_(vehicle),
      steps_(static_cast<int>(std::lround(config.frenet.max_time / Forecast::kStep))),
      field_(config.potential, vehicle, Forecast::kStep, steps_),
      sampler_(config.frenet, vehicle) {}

void FrenetPlanner::plan(const Scene& scene, const PlanCheck& /*check*/, Plan& plan) noexcept {
  Stopwatch stopwatch;
  field_.update(scene, sampler_.end_offset());
  plan.corridor_ms = stopwatch.lap_ms();

  sampler_.sample(scene, field_);
  sampler_.write_best(scene, Forecast::kStep, steps_, best_sample_);
  track(vehicle_, scene.ego, best_sample_, plan.trajectory);
  give_reason(cause_of(vehicle_, scene, field_.obstacles(), best_sample_), plan);
}

void FrenetPlanner::draw(const Scene& scene, Sketch& sketch) const {
  field_.draw(sketch);
  sampler_.draw(scene, sketch);
  sketch.add("initial guess", Sketch::Kind::kLines, best_sample_.path());
}

}  // namespace wayfield
