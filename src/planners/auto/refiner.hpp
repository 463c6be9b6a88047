#pragma once

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/obstacle_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "planners/auto/speed_search.hpp"
#include "wayfield/mpc/mpc.hpp"

namespace wayfield::autoplan {

/// Turns the first seconds of a manoeuvre into a trajectory that the vehicle can drive, by MPC.
class Refiner {
 public:
  explicit Refiner(const Vehicle& vehicle);

  /// `last` is the last cycle's trajectory, and may be empty. Leaves `result` empty on failure.
  void refine(const Scene& scene, const Path& path, const SpeedPlan& speeds, const Goal& goal,
              const Trajectory& last, Trajectory& result);

  /// The whole manoeuvre that was last refined.
  const Trajectory& reference() const { return reference_; }

 private:
  /// Returns the `s` at which it ends.
  double write_reference(const Scene& scene, const Path& path, const SpeedPlan& speeds);
  const Trajectory& guess(const Scene& scene, const Trajectory& last);

  Vehicle vehicle_;
  Trajectory reference_;
  Trajectory shifted_;
  TrackingTerm tracking_;
  SmoothnessTerm smoothness_;
  GripTerm grip_;
  RoadEdgeTerm edges_;
  ObstacleTerm obstacles_;
  ArrivalTerm arrival_;
  Mpc mpc_;
};

}  // namespace wayfield::autoplan
