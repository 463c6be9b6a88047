#pragma once

#include "mpc/terms/corridor_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "planners/field/field_term.hpp"
#include "planners/frenet/sampler.hpp"
#include "wayfield/mpc/mpc.hpp"
#include "wayfield/planners/planners.hpp"

namespace wayfield {

/// Ning et al.: MPC in the potential field of the drivable corridor, from a Frenet sample.
class FieldPlanner final : public Planner {
 public:
  FieldPlanner(const PlannerConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  void refer_to_line(const Scene& scene);
  void guess_straight_on(const Scene& scene);

  FieldConfig config_;
  Vehicle vehicle_;
  int sample_steps_;
  PotentialField field_;
  FrenetSampler sampler_;
  Trajectory reference_;
  Trajectory guess_;
  TrackingTerm tracking_;
  SmoothnessTerm smoothness_;
  FieldTerm potential_;
  CorridorTerm corridor_;
  GripTerm grip_;
  Mpc mpc_;
};

}  // namespace wayfield
