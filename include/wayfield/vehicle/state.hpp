#pragma once

#include "wayfield/geometry/pose.hpp"

namespace wayfield {

/// The vehicle's motion, at the centre of its footprint.
struct VehicleState {
  Vec2 position;
  double yaw = 0.0;
  double speed = 0.0;          ///< m/s along the vehicle's x axis.
  double steer = 0.0;          ///< Front wheel angle, rad, positive to the left.
  double accel = 0.0;          ///< m/s^2 along the vehicle's x axis.
  double lateral_speed = 0.0;  ///< m/s to the left.
  double yaw_rate = 0.0;       ///< rad/s.

  Pose2 pose() const { return {position, yaw}; }
};

inline bool is_finite(const VehicleState& state) {
  return is_finite(state.position) &&
         std::isfinite(state.yaw + state.speed + state.steer + state.accel + state.lateral_speed +
                       state.yaw_rate);
}

enum class Gear { kForward, kReverse };

/// The sign of the speed in `gear`.
constexpr double sign_of(Gear gear) { return gear == Gear::kForward ? 1.0 : -1.0; }

/// What the vehicle should do until the next cycle.
struct Command {
  /// m/s^2, as by pedals: in either gear a positive one gains speed, and a negative one brakes and
  /// holds a stopped vehicle.
  double accel = 0.0;
  double steer = 0.0;  ///< The front wheel angle to reach by the next cycle, rad.
};

}  // namespace wayfield
