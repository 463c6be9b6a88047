#pragma once

#include <span>

#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// The line of most even curvature that keeps within about `tolerances[i]` of each of `points`,
/// which are evenly spaced: a point for each. Where the tolerances allow, it irons out wiggles
/// shorter than about six times `scale` metres.
Polyline smooth_line(std::span<const Vec2> points, std::span<const double> tolerances,
                     double scale);

}  // namespace wayfield
