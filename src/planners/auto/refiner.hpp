#pragma once

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "planners/auto/speed/speed_search.hpp"
#include "wayfield/mpc/mpc.hpp"

namespace wayfield::autoplan {

/// Turns the first seconds of a manoeuvre into a trajectory that the vehicle can drive, by MPC.
class Refiner {
 public:
  explicit Refiner(const Vehicle& vehicle);

  /// `last` is the last cycle's trajectory, and may be empty. Leaves `result` empty on failure.
  void refine(const Scene& scene, const Path& path, const SpeedPlan& speeds, const Goal& goal,
              const Trajectory& last, Trajectory& result);

  /// Smooths `rough`, which lasts at least as long as the result, and stays close to it.
  void polish(const Scene& scene, const Trajectory& rough, const Goal& goal, double goal_time,
              Trajectory& result);

  /// Whether `result`, from the last `refine`, had to leave its manoeuvre.
  bool strays(const Trajectory& result) const;

  /// The whole manoeuvre that was last refined.
  const Trajectory& reference() const { return reference_; }

  /// The solver's iterations since it was made.
  std::int64_t work() const { return work_; }

 private:
  /// Returns the `s` at which it ends.
  double write_reference(const Scene& scene, const Path& path, const SpeedPlan& speeds);
  /// `stakes` is 1 for an easy manoeuvre, and more for one that must be followed closely.
  void solve(const Scene& scene, const Trajectory& guess, double stakes, Trajectory& result);
  void aim(const Goal& goal, double goal_time);
  const Trajectory& guess(const Scene& scene, const Trajectory& last);

  Vehicle vehicle_;
  Trajectory reference_;
  Trajectory shifted_;
  TrackingTerm tracking_;
  SmoothnessTerm smoothness_;
  GripTerm grip_;
  RoadEdgeTerm edges_;
  HalfPlaneTerm obstacles_;
  ArrivalTerm arrival_;
  Mpc mpc_;
  std::int64_t work_ = 0;
};

}  // namespace wayfield::autoplan
