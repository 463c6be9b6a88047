#pragma once

#include "localization/deskew.hpp"
#include "wayfield/localization/localizer.hpp"

namespace wayfield::ndt {

/// A vehicle's last known pose, and how it was moving.
class Course {
 public:
  explicit Course(const Pose3& first_guess) : pose_(first_guess) {}

  /// Along an arc, at the last velocity.
  Pose3 pose_at(double time) const { return pose_ * motion_.move_in(elapsed_until(time)); }
  const Twist& motion() const { return motion_; }

  /// Learns from `fix`, and gives it the velocity.
  void follow(double time, Fix& fix) {
    const double elapsed = elapsed_until(time);
    if (fix.converged && measured_ && elapsed > 0.0)
      motion_ = Twist::of(inverse(pose_) * fix.map_from_vehicle, elapsed);
    if (fix.converged || fix.match == Match::kDegenerate) {
      pose_ = fix.map_from_vehicle;
      time_ = time;
      measured_ = fix.converged;
    }
    fix.velocity = motion_.velocity;
    fix.turn_rate = motion_.turn_rate;
  }

  void restart(double time, const Pose3& pose) {
    pose_ = pose;
    time_ = time;
    measured_ = true;
  }

 private:
  /// Zero if the clock jumps back or is no number.
  double elapsed_until(double time) const {
    return std::isfinite(time - time_) ? std::max(time - time_, 0.0) : 0.0;
  }

  Pose3 pose_;
  double time_ = 0.0;
  bool measured_ = false;  ///< Whether `pose_` is known in every direction.
  Twist motion_;
};

}  // namespace wayfield::ndt
