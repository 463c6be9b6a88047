#pragma once

#include <span>
#include <vector>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

using Polyline = std::vector<Vec2>;
/// A simple polygon of either orientation. The last corner joins the first.
using Polygon = std::vector<Vec2>;

/// Whether `point` is inside `polygon`, by the even-odd rule.
inline bool contains(std::span<const Vec2> polygon, Vec2 point) {
  bool inside = false;
  for (std::size_t i = 0, j = polygon.size() - 1; i < polygon.size(); j = i++) {
    const Vec2 a = polygon[j];
    const Vec2 b = polygon[i];
    if ((a.y > point.y) != (b.y > point.y) && (cross(b - a, point - a) > 0.0) == (b.y > a.y)) {
      inside = !inside;
    }
  }
  return inside;
}

}  // namespace wayfield
