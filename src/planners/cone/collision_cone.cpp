#include "planners/cone/collision_cone.hpp"

#include <array>
#include <functional>

namespace wayfield {
namespace {

/// The roots of a x^2 + 2 b x + c. One that does not exist is not finite.
std::array<double, 2> roots_of(double a, double b, double c) {
  const double q = -b - std::copysign(std::sqrt(square(b) - a * c), b);
  return {q / a, c / q};
}

}  // namespace

// At an end of the interval the two just touch: at the first or the last moment, or in passing.
Interval colliding_scales(const Encounter& encounter) {
  const auto& [apart, velocity, other_velocity, radius, times] = encounter;
  if (squared_norm(velocity) < 1e-12) {
    const Vec2 nearest = nearest_on_segment({}, apart - times.low * other_velocity,
                                            apart - times.high * other_velocity);
    return norm(nearest) < radius ? Interval{} : Interval::none();
  }

  Interval scales = Interval::none();
  for (const double time : {times.low, times.high}) {
    const Vec2 start = apart - time * other_velocity;
    const Vec2 per_scale = time * velocity;
    for (const double scale : roots_of(squared_norm(per_scale), dot(start, per_scale),
                                       squared_norm(start) - square(radius))) {
      if (std::isfinite(scale)) scales.include(scale);
    }
  }

  // Equation (10): cross(apart, v)^2 = radius^2 |v|^2, for the relative velocity v.
  const double own = cross(apart, velocity);
  const double other = cross(apart, other_velocity);
  for (const double scale :
       roots_of(square(own) - square(radius) * squared_norm(velocity),
                square(radius) * dot(velocity, other_velocity) - own * other,
                square(other) - square(radius) * squared_norm(other_velocity))) {
    const Vec2 relative = scale * velocity - other_velocity;
    // Moving apart, they were nearest in the past, and that is no collision.
    if (times.contains(-dot(apart, relative) / squared_norm(relative))) scales.include(scale);
  }
  return scales;
}

std::optional<double> nearest_free_scale(double preferred, Interval allowed,
                                         std::span<Interval> colliding) {
  const double wanted = allowed.clamp(preferred);
  double above = wanted;
  std::ranges::sort(colliding, {}, &Interval::low);
  for (const Interval range : colliding) {
    if (range.low < above) above = std::max(above, range.high);
  }
  double below = wanted;
  std::ranges::sort(colliding, std::greater{}, &Interval::high);
  for (const Interval range : colliding) {
    if (range.high > below) below = std::min(below, range.low);
  }
  if (!allowed.contains(above)) return allowed.contains(below) ? below : std::optional<double>{};
  return allowed.contains(below) && wanted - below <= above - wanted ? below : above;
}

}  // namespace wayfield
