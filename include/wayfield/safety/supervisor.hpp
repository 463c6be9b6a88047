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

  /// A plan that fails is replaced by the gentlest stop that passes, along the last plan that
  /// passed or along this one. If no stop passes either, the least severe of them all is taken.
  Ruling review(const Scene& scene, const Trajectory& plan) noexcept;

  /// The stop for a cycle that has no plan: along the last plan that passed, and braking with at
  /// least `least_brake`, m/s^2.
  const Trajectory& stop(const Scene& scene, double least_brake = 0.0) noexcept;

 private:
  /// Tries stops along `path`, and keeps in `stop_` any that is less severe than `least`.
  void try_stops(const Scene& scene, const Trajectory& path, double& least,
                 double least_brake = 0.0);
  void brake_along(const VehicleState& start, const Trajectory& path, double brake);

  Vehicle vehicle_;
  TrajectoryCheck check_;
  TrajectoryCheck stop_check_;  ///< Looks further, since a standing vehicle can still be hit.
  Trajectory last_passed_;
  Trajectory trial_;
  Trajectory stop_;
};

}  // namespace wayfield
