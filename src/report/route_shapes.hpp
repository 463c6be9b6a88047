#pragma once

#include <vector>

#include "wayfield/road/route.hpp"

namespace wayfield {

/// The route's line, as points to draw.
Polyline route_path(const Route& route);

/// The ground on which the route's goals can be met. A goal that names no place has none.
std::vector<Polygon> goal_areas(const Route& route);

/// Each stop line, from the road's right edge to its left.
std::vector<Polyline> stop_line_segments(const Route& route);

}  // namespace wayfield
