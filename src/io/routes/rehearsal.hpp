#pragma once

#include <optional>
#include <vector>

#include "pilot/tight_stretches.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield::routes {

/// Drives the route's tight stretches and the `doubts` in the simulator, each from well before it:
/// close to the vehicle's limits, geometry does not tell whether it gets through. Gives where along
/// the line it first fails, if it does. The vehicle starts at `start_s`.
std::optional<double> falls_short(const Route& route, double start_s, std::vector<Interval> doubts,
                                  const Trial& trial, const RoadSurface& surface);

}  // namespace wayfield::routes
