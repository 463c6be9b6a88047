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

/// What the vehicle should do until the next cycle.
struct Command {
  double accel = 0.0;  ///< m/s^2. Negative brakes, and holds a stopped vehicle; it never reverses.
  double steer = 0.0;  ///< The front wheel angle to reach by the next cycle, rad.
};

}  // namespace wayfield
