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
    Cause cause;
  };

  Supervisor(const SafetyConfig& config, const Vehicle& vehicle);

  const PlanCheck& check() const { return check_; }

  /// What is known of the vehicle's brakes, and asked of them, in m/s^2.
  struct Brakes {
    double least = 0.0;       ///< For a stop in place of a missing plan.
    double most = kInfinity;  ///< Where they have been found to give less than the vehicle's limit.
  };

  /// A plan that fails the check is replaced by the gentlest stop that passes, along the last plan
  /// that passed, this one or the road. If no stop passes either, the least severe of them all is
  /// taken. A plan that leaves no stop with `brake_share` of the brakes after its first cycle is
  /// replaced by full braking, if that passes. A stop that keeps a small margin from objects is
  /// preferred, and only such a one counts as left. Whatever is driven must also leave such a stop
  /// on the ground that has been seen, or gives way to just the braking that does. A manoeuvre that
  /// fails is stopped along its own course. Call it once a cycle.
  Ruling review(const Scene& scene, const Trajectory& plan, Brakes brakes) noexcept;
  Ruling review(const Scene& scene, const Trajectory& plan) noexcept {
    return review(scene, plan, {});
  }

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

  /// `review`, but for the ground that has been seen.
  Ruling rule_on(const Scene& scene, const Trajectory& plan, Brakes brakes);
  Ruling rule_on_manoeuvre(const Scene& scene, const Trajectory& plan, Brakes brakes);
  Ruling accept(const Trajectory& plan);
  /// Keeps the present speed, and the present offset from the route's line.
  const Trajectory& along_road(const Scene& scene);
  /// Whether a stop that begins so passes until it stands.
  bool stops_clear(const Scene& scene, const Braking& braking);
  bool leaves_a_stop(const Scene& scene, const Trajectory& plan);
  /// Whose forecast is so hopeful that it calls for full braking now, which is then in `stop_`.
  const Forecast* brakes_for_traffic(const Scene& scene, const Trajectory& plan,
                                     const Verdict& verdict);
  const Trajectory& best_stop(const Scene& scene, Braking gentlest);
  /// Tries stops from `gentlest` to the hardest, and keeps in `stop_` any that is less severe than
  /// `least`.
  void try_stops(const Scene& scene, const Braking& gentlest, double& least);
  /// Writes `trial_`, which lasts at least `duration` seconds.
  void brake(const Scene& scene, const Braking& braking, double duration);
  /// As `best_stop` and `brake`, for a manoeuvre.
  const Trajectory& stop_manoeuvre(const Scene& scene, const Braking& gentlest, Gear gear);
  void brake_in_manoeuvre(const Scene& scene, const Braking& braking, Gear gear);

  SafetyConfig config_;
  Vehicle vehicle_;
  TrajectoryCheck check_;
  TrajectoryCheck::Followers followers_ = TrajectoryCheck::Followers::kMinded;  ///< In a stop.
  double counted_on_;                 ///< The braking that a plan may count on, m/s^2.
  bool braking_for_traffic_ = false;  ///< In the last cycle.
  Trajectory last_passed_;
  double passed_ago_ = kInfinity;  ///< s
  Trajectory along_road_;
  Trajectory trial_;
  Trajectory stop_;
  Verdict stop_verdict_;
};

}  // namespace wayfield
