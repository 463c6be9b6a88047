#pragma once

#include <span>
#include <vector>

#include "road/lane_line.hpp"

namespace wayfield {

/// The junctions of a route that takes `legs`, and has its line and its stop lines.
std::vector<Junction> junctions_along(const LaneMap& map, std::span<const Leg> legs,
                                      const Route& route);

/// Each passage of `line` over one of `crossings`, in order.
std::vector<RouteCrossing> crossings_along(std::span<const Crossing> crossings,
                                           const ReferenceLine& line);

}  // namespace wayfield
