#pragma once

#include "planners/cone/path_layer.hpp"
#include "planners/cone/speed_layer.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield {

/// Theerthala et al.: a long trajectory, planned seldom, whose speed is scaled every cycle.
class ConePlanner final : public Planner {
 public:
  ConePlanner(const ConeConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  bool path_holds(const Scene& scene) const;
  bool rescale(const Scene& scene, const PlanCheck& check, Trajectory& result);
  int steps_to_write(const Scene& scene) const;

  bool always_replan_;
  Vehicle vehicle_;
  Trajectory path_;
  PathLayer path_layer_;
  SpeedLayer speed_layer_;
  SpeedLayer::Clock clock_;
  Trajectory scaled_;
  RoadObstacles surroundings_;  ///< Only to tell the reason.
  double planned_at_ = 0.0;
  double planned_halt_ = kInfinity;
  double last_time_ = 0.0;
  bool replanned_ = false;
};

}  // namespace wayfield
