#pragma once

#include "planners/frenet/sampler.hpp"
#include "wayfield/planners/planners.hpp"

namespace wayfield {

/// Drives the best Frenet sample with the tracking controller.
class FrenetPlanner final : public Planner {
 public:
  FrenetPlanner(const PlannerConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  Vehicle vehicle_;
  int steps_;
  PotentialField field_;
  FrenetSampler sampler_;
  Trajectory best_sample_;
};

}  // namespace wayfield
