#pragma once

// Rigid transforms, put together and taken apart.

#include <algorithm>

#include "wayfield/geometry/pose.hpp"
#include "wayfield/geometry/pose3.hpp"

namespace wayfield {

inline double norm(Vec3 a) { return std::sqrt(dot(a, a)); }
constexpr Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// `a_from_b * b_from_c` is `a_from_c`.
constexpr Pose3 operator*(const Pose3& a, const Pose3& b) {
  return {a * b.position, {a.rotate(b.axes[0]), a.rotate(b.axes[1]), a.rotate(b.axes[2])}};
}

constexpr Pose3 inverse(const Pose3& pose) {
  return {pose.unrotate(-1.0 * pose.position),
          {pose.unrotate({1.0, 0.0, 0.0}), pose.unrotate({0.0, 1.0, 0.0}),
           pose.unrotate({0.0, 0.0, 1.0})}};
}

/// The same pose, without the stretch and shear that rounding leaves in its axes.
inline Pose3 squared_up(const Pose3& pose) {
  const Vec3 ahead = (1.0 / norm(pose.axes[0])) * pose.axes[0];
  const Vec3 normal = cross(ahead, pose.axes[1]);
  const Vec3 up = (1.0 / norm(normal)) * normal;
  return {pose.position, {ahead, cross(up, ahead), up}};
}

/// The rotation about `turn`, by its length in radians.
inline Pose3 rotation_by(Vec3 turn) {
  const double angle = norm(turn);
  Pose3 rotation;
  if (angle == 0.0) return rotation;
  const Vec3 axis = (1.0 / angle) * turn;
  for (Vec3& unit : rotation.axes) {
    const Vec3 across = cross(axis, unit);
    unit = unit + std::sin(angle) * across + (1.0 - std::cos(angle)) * cross(axis, across);
  }
  return rotation;
}

/// Undoes `rotation_by`, for less than a half turn.
inline Vec3 turn_of(const Pose3& pose) {
  const auto& [x, y, z] = pose.axes;
  const Vec3 sine = 0.5 * Vec3{y.z - z.y, z.x - x.z, x.y - y.x};
  const double angle = std::atan2(norm(sine), 0.5 * (x.x + y.y + z.z - 1.0));
  return (angle / std::max(norm(sine), 1e-300)) * sine;
}

/// As seen from above.
inline Pose2 flattened(const Pose3& pose) {
  return {{pose.position.x, pose.position.y}, std::atan2(pose.axes[0].y, pose.axes[0].x)};
}

/// Level, at the given height.
inline Pose3 lifted(const Pose2& pose, double z = 0.0) {
  return Pose3::from_angles({pose.position.x, pose.position.y, z}, 0.0, 0.0, pose.yaw);
}

}  // namespace wayfield
