#pragma once

#include "wayfield/safety/trajectory_check.hpp"

namespace wayfield {

/// Has the last word on what the vehicle does: the plan if it passes the check, and else a stop.
class Supervisor {
 public:
  struct Ruling {
    const Trajectory* trajectory = nullptr;  ///< The plan or a stop; valid until the next call.
    bool overruled = false;
    std::string_view reason;  ///< Empty when the plan passed.
  };

  Supervisor(const SafetyConfig& config, const Vehicle& vehicle);

  const PlanCheck& check() const { return check_; }

  /// A plan must pass the check, and leave a checked way to stop after its first cycle. Else it is
  /// replaced by the gentlest stop that passes, along the last plan that passed or along this one.
  /// If no stop passes either, the least severe of them all is taken. Call it once a cycle.
  Ruling review(const Scene& scene, const Trajectory& plan) noexcept;

  /// The stop for when no scene comes after `scene`: it follows `driven`, which was ruled then, for
  /// that cycle, and brakes with at least `least_brake`, m/s^2. It starts at `scene.ego`.
  const Trajectory& stop_after(const Scene& scene, const Trajectory& driven,
                               double least_brake) noexcept;

 private:
  /// Follows `path` for `onset` seconds, and then brakes along it.
  struct Braking {
    const Trajectory& path;
    double onset = 0.0;
    double strength = 0.0;  ///< m/s^2
  };

  Ruling accept(const Trajectory& plan);
  bool leaves_a_stop(const Scene& scene, const Trajectory& plan);
  const Trajectory& best_stop(const Scene& scene, const Braking& gentlest);
  /// Tries stops from `gentlest` to the hardest, and keeps in `stop_` any that is less severe than
  /// `least`.
  void try_stops(const Scene& scene, const Braking& gentlest, double& least);
  /// Writes `trial_`, which lasts at least `duration` seconds.
  void brake(const VehicleState& start, const Braking& braking, double duration);

  Vehicle vehicle_;
  TrajectoryCheck check_;
  TrajectoryCheck stop_check_;  ///< Looks further, since a standing vehicle can still be hit.
  Trajectory last_passed_;
  double passed_ago_ = kInfinity;  ///< s
  Trajectory trial_;
  Trajectory stop_;
  Verdict stop_verdict_;
};

}  // namespace wayfield
