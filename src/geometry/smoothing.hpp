#pragma once

#include <span>

#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// The line of most even curvature that keeps within about `tolerances[i]` of each of `points`,
/// which are evenly spaced: a point for each. Where the tolerances allow, it irons out wiggles
/// shorter than about six times `scale` metres.
Polyline smooth_line(std::span<const Vec2> points, std::span<const double> tolerances,
                     double scale);

/// Point `index` of evenly spaced `points`, averaged over a bell curve of `spread` points. Near an
/// end, over as many as lie on both sides.
Vec2 blurred(std::span<const Vec2> points, int index, double spread);

}  // namespace wayfield
