#pragma once

#include <vector>

#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// A step in the ground along `line`. The ground on its left is `height` higher, for `width`
/// metres.
struct Kerb {
  Polyline line;
  double height = 0.15;
  double width = 3.0;
};

/// The ground that the simulated lidar sees.
struct Landscape {
  /// Height against world x, as (x, z) in order of x: straight between them, level beyond.
  std::vector<Vec2> profile;
  std::vector<Kerb> kerbs;

  /// Of the ground at `point`, without kerbs.
  double height_at(Vec2 point) const;
};

}  // namespace wayfield
