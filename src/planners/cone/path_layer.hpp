#pragma once

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/waypoint_term.hpp"
#include "planners/guide.hpp"
#include "wayfield/mpc/mpc.hpp"
#include "wayfield/planners/cone_config.hpp"

namespace wayfield {

/// Layer one of `cone`: the trajectory optimisation (2) and (3), on the kinematic model.
class PathLayer {
 public:
  static constexpr double kStep = 0.1;

  PathLayer(const ConeConfig& config, const Vehicle& vehicle);

  /// Starts with the vehicle's speed and turn rate. The states of `result` are those of the
  /// vehicle's own model in steady cornering. Does not allocate.
  void plan(const Scene& scene, Trajectory& result);

  void draw(Sketch& sketch) const;

 private:
  int steps_;
  Vehicle vehicle_;
  Vehicle kinematic_;
  Guide guide_;
  Trajectory targets_;
  Trajectory guess_;
  WaypointTerm waypoints_;
  SmoothnessTerm smoothness_;
  GripTerm grip_;
  ArrivalTerm halt_;
  RoadEdgeTerm edges_;
  HalfPlaneTerm obstacles_;
  Mpc mpc_;
};

/// The state in which `to`, at `speed`, runs along the same path as `from` does in `state`.
VehicleState on_same_path(const Vehicle& from, const VehicleState& state, const Vehicle& to,
                          double speed);

}  // namespace wayfield
