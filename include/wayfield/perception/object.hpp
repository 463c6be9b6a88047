#pragma once

#include <span>

#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

enum class ObjectKind { kUnknown, kVehicle, kCyclist, kPedestrian };

struct TimedPose {
  double time = 0.0;  ///< On the observations' clock, s.
  Pose2 pose;
};

/// Of a place or a velocity in the world frame.
struct Covariance {
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;
};

/// Something to keep clear of, in the world frame: from a user's detector or from lidar.
struct Object {
  int id = 0;  ///< The same from cycle to cycle. The convex pieces of one thing may share it.
  ObjectKind kind = ObjectKind::kUnknown;
  Pose2 pose;
  ConvexPolygon shape;  ///< In the object's own frame, `pose`.
  Vec2 velocity;        ///< Over the ground, m/s.
  double accel = 0.0;   ///< Along the velocity, m/s^2; zero when not known.
  double yaw_rate = 0.0;
  double height = 1.5;  ///< Of its top above the ground, m.

  /// Its motion, where a recording or another predictor supplies it, in order of time. The object
  /// exists from the first entry to the last. Only the `recorded` predictor reads this.
  std::span<const TimedPose> future;

  Covariance position_covariance;  ///< m^2; zero when not known.
  Covariance velocity_covariance;  ///< (m/s)^2; zero when not known.

  ConvexPolygon outline() const { return shape.placed(Frame2::at(pose)); }
};

}  // namespace wayfield
