#pragma once

// The room that a way to stop should keep from objects, since a vehicle follows it the less well
// the faster it goes. Traffic that does not react is met only in replays, where none is needed.

#include <algorithm>

#include "wayfield/scene/scene.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

constexpr double kStopMarginPerSpeed = 0.04;  // s

/// In m, at `speed`. It is less than the planners try to keep.
inline double stop_margin(const Scene& scene, const Vehicle& vehicle, double speed) {
  if (!scene.rules.traffic_reacts) return 0.0;
  return std::min(kStopMarginPerSpeed * speed, 0.75 * vehicle.clearance);
}

}  // namespace wayfield
