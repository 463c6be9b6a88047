#pragma once

#include <span>
#include <vector>

#include "wayfield/road/route.hpp"

namespace wayfield {

/// The route's line, as points to draw. Empty if it has none.
Polyline route_path(const Route& route);

/// The ground on which the route's goals can be met. A goal that names no place has none.
std::vector<Polygon> goal_areas(const Route& route);

/// `footprint` at the route's goal pose, and an arrowhead in it. Nothing if there is no such pose.
std::vector<Polygon> goal_pose_marks(const Route& route, const ConvexPolygon& footprint);

/// Each stop line, from the road's right edge to its left.
std::vector<Polyline> stop_line_segments(const Route& route);
/// The stripes of the crossings that the route passes over.
std::vector<Polygon> crossing_stripes(const Route& route);

/// The path, and the road's right and left edge beside it, as (s, d) on the route. Each has at most
/// about 200 points. `path` is not empty, and its poses are near one another.
std::vector<Polyline> route_view(const Route& route, std::span<const Pose2> path);

}  // namespace wayfield
