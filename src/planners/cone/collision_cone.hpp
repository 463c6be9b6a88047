#pragma once

// The time-scaled collision cone (8) to (10), and the velocity problem (11).

#include <optional>
#include <span>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// The vehicle and an obstacle, both in steady motion. At the scale `s`, the vehicle is at
/// `apart + time * (s * velocity - other_velocity)` from the obstacle.
struct Encounter {
  Vec2 apart;
  Vec2 velocity;  ///< The vehicle's, at a scale of one.
  Vec2 other_velocity;
  double radius = 0.0;  ///< They collide when they are nearer than this.
  Interval times;       ///< When that counts. Finite, and after zero.
};

/// The scales at which they collide. The set is convex, and so one interval.
Interval colliding_scales(const Encounter& encounter);

/// The scale within `allowed` that is nearest to `preferred`, and inside none of `colliding`.
/// Reorders `colliding`.
std::optional<double> nearest_free_scale(double preferred, Interval allowed,
                                         std::span<Interval> colliding);

}  // namespace wayfield
