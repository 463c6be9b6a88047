#pragma once

#include <numbers>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

inline constexpr double kPi = std::numbers::pi;

/// The same angle in [-pi, pi].
inline double wrap_angle(double angle) {
  return std::abs(angle) <= kPi ? angle : std::remainder(angle, 2.0 * kPi);
}

/// A place and a heading, counter-clockwise from the x axis.
struct Pose2 {
  Vec2 position;
  double yaw = 0.0;
};

/// Interpolates the heading the short way round.
inline Pose2 mix(const Pose2& a, const Pose2& b, double share) {
  return {mix(a.position, b.position, share), a.yaw + share * wrap_angle(b.yaw - a.yaw)};
}

/// A pose with its sine and cosine worked out, for transforming many points.
struct Frame2 {
  Vec2 origin;
  Vec2 axis{1.0, 0.0};  ///< Unit vector along the local x axis.

  static Frame2 at(const Pose2& pose) { return {pose.position, direction(pose.yaw)}; }

  constexpr Vec2 rotate(Vec2 local) const { return local.x * axis + local.y * left_of(axis); }
  constexpr Vec2 unrotate(Vec2 outer) const { return {dot(axis, outer), cross(axis, outer)}; }
  constexpr Vec2 to_world(Vec2 local) const { return origin + rotate(local); }
  constexpr Vec2 to_local(Vec2 world) const { return unrotate(world - origin); }
};

}  // namespace wayfield
