#pragma once

#include <array>
#include <cmath>

namespace wayfield {

/// A point or direction in space, in metres.
struct Vec3 {
  double x = 0.0;
  double y = 0.0;
  double z = 0.0;
};

constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Vec3 operator*(double scale, Vec3 a) { return {scale * a.x, scale * a.y, scale * a.z}; }
constexpr Vec3 operator-(Vec3 a, Vec3 b) { return a + -1.0 * b; }
constexpr double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

/// A rigid transform. Name one for both its frames: `vehicle_from_lidar * point_in_lidar`.
struct Pose3 {
  Vec3 position;
  /// The inner frame's x, y and z axes in the outer frame: the columns of the rotation.
  std::array<Vec3, 3> axes{{{1.0, 0.0, 0.0}, {0.0, 1.0, 0.0}, {0.0, 0.0, 1.0}}};

  /// Rolls about x, then pitches about y (positive is nose down), then yaws about z, as ROS does.
  static Pose3 from_angles(Vec3 position, double roll, double pitch, double yaw) {
    const Vec3 ahead{std::cos(yaw), std::sin(yaw), 0.0};
    const Vec3 left{-ahead.y, ahead.x, 0.0};
    const Vec3 vertical{0.0, 0.0, 1.0};
    const Vec3 up = std::sin(pitch) * ahead + std::cos(pitch) * vertical;
    return {
        position,
        {std::cos(pitch) * ahead - std::sin(pitch) * vertical,
         std::cos(roll) * left + std::sin(roll) * up, std::cos(roll) * up - std::sin(roll) * left}};
  }

  constexpr Vec3 rotate(Vec3 inner) const {
    return inner.x * axes[0] + inner.y * axes[1] + inner.z * axes[2];
  }
  constexpr Vec3 unrotate(Vec3 outer) const {
    return {dot(axes[0], outer), dot(axes[1], outer), dot(axes[2], outer)};
  }
  constexpr Vec3 operator*(Vec3 inner) const { return position + rotate(inner); }
};

}  // namespace wayfield
