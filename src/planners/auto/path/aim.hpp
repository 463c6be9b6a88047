#pragma once

#include "planners/auto/road_table.hpp"

namespace wayfield::autoplan {

/// Writes the aim of `road` from the scene's constraints. A later `kOffset` takes over from those
/// before it.
void lay_aim(const Scene& scene, const Vehicle& vehicle, RoadTable& road);

}  // namespace wayfield::autoplan
