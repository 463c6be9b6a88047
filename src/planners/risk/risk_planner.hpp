#pragma once

#include <optional>

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "planners/guide.hpp"
#include "planners/risk/nearby.hpp"
#include "planners/risk/terms.hpp"
#include "planners/risk/uncertainty.hpp"
#include "wayfield/mpc/mpc.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield::risk {

/// Li et al.: stochastic MPC on a risk map, with a model that learns its own error.
class RiskPlanner final : public Planner {
 public:
  /// Throws InputError as LearningBicycle does.
  RiskPlanner(const RiskConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  /// Solves problem (34) for the guide, about the inputs that `from` has from `since` on.
  Verdict solve(const Scene& scene, const PlanCheck& check, const Trajectory& from, double since,
                Trajectory& result);

  Vehicle vehicle_;
  bool use_map_;
  LearningBicycle model_;
  Uncertainty uncertainty_;
  Guide guide_;
  RiskMap map_;
  Nearby nearby_;
  Trajectory guess_;
  Trajectory other_;
  Trajectory last_;

  TrackingTerm tracking_;
  SmoothnessTerm smoothness_;
  std::optional<TableTerm> table_;  ///< In place of `smoothness_`.
  GripTerm grip_;
  ArrivalTerm halt_;
  RiskTerm risk_;
  NoHurryTerm no_hurry_;
  SlipTerm slip_;
  RoadEdgeTerm edges_;
  HalfPlaneTerm half_planes_;
  ChanceTerm chances_;
  Mpc mpc_;
};

}  // namespace wayfield::risk
