#pragma once

#include "planners/lattice/driver.hpp"
#include "planners/lattice/lanes.hpp"
#include "planners/lattice/path_finder.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield::lattice {

/// Builds lanes in the drivable width, prices their waypoints, finds a way through them by D* Lite,
/// and follows it by pure pursuit.
class LatticePlanner final : public Planner {
 public:
  LatticePlanner(const LatticeConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  void pursue(const Scene& scene, const PlanCheck& check, Trajectory& trajectory);

  LatticeConfig config_;
  Vehicle vehicle_;
  Pace pace_;
  RoadObstacles obstacles_;
  LaneBuilder lanes_;
  PathFinder finder_;
  Driver driver_;
  std::span<const Cell> path_;
  Trajectory swerve_;
};

}  // namespace wayfield::lattice
