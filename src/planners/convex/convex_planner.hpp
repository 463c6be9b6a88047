#pragma once

#include <optional>

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "planners/field/potential_field.hpp"
#include "planners/guide.hpp"
#include "wayfield/mpc/mpc.hpp"
#include "wayfield/planners/planners.hpp"

namespace wayfield {

/// Dong et al.: planning and control in one QP, with obstacles as half-planes.
class ConvexPlanner final : public Planner {
 public:
  ConvexPlanner(const PlannerConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  /// Solves problem (11) for the guide, and returns whether the safety distance is kept.
  bool solve(const Scene& scene, bool track_line, Trajectory& result);
  void write_reference(const Scene& scene, bool track_line);
  void write_guess(const Scene& scene);

  ConvexConfig config_;
  Vehicle vehicle_;
  Guide guide_;
  std::optional<PotentialField> field_;  ///< Only to compare with.
  Trajectory reference_;
  Trajectory guess_;
  Trajectory stop_;
  Trajectory last_;
  TrackingTerm tracking_;
  SmoothnessTerm smoothness_;
  GripTerm grip_;
  ArrivalTerm halt_;
  RoadEdgeTerm edges_;
  HalfPlaneTerm half_planes_;
  Mpc mpc_;
};

}  // namespace wayfield
