#pragma once

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "planners/auto/envelope_term.hpp"
#include "planners/auto/path/paths.hpp"
#include "planners/auto/speed/speed_plan.hpp"
#include "wayfield/mpc/mpc.hpp"

namespace wayfield::autoplan {

/// Turns the first seconds of a manoeuvre into a trajectory that the vehicle can drive, by MPC.
class Refiner {
 public:
  explicit Refiner(const Vehicle& vehicle);

  /// What a refinement is held to.
  struct Terms {
    const Goal& goal;
    double goal_time;
    double stakes;  ///< The manoeuvre's rank. One that was hard to find must be followed closely.
    bool gentle;    ///< Comfort gives way only as far as it does in the manoeuvre.
  };

  /// `last` is the last cycle's trajectory, and may be empty. Leaves `result` empty on failure.
  void refine(const Scene& scene, const Path& path, const Course& course, const Terms& terms,
              const Trajectory& last, Trajectory& result);

  /// Smooths `rough`, which lasts longer than the result, and stays close to it.
  void polish(const Scene& scene, const Trajectory& rough, const Terms& terms, Trajectory& result);

  /// Whether `result`, from the last `refine`, had to leave its manoeuvre.
  bool strays(const Trajectory& result) const;

  /// The whole manoeuvre that was last refined.
  const Trajectory& reference() const { return reference_; }

  /// The solver's iterations since it was made.
  std::int64_t work() const { return work_; }

 private:
  void write_reference(const Scene& scene, const Path& path, const Course& course);
  /// `closeness` is 1 for an easy manoeuvre.
  void solve(const Scene& scene, const Trajectory& guess, const Terms& terms, double closeness,
             Trajectory& result);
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
  EnvelopeTerm envelope_;
  Mpc mpc_;
  std::int64_t work_ = 0;
};

}  // namespace wayfield::autoplan
