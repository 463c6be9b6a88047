#pragma once

#include "perception/ground/floor_map.hpp"

namespace wayfield {

/// Raises low, wide things nearby, such as pallets and loading ramps. They pass for ground but for
/// an abrupt edge on each side.
void raise_slabs(FloorMap& map, float min_height);

}  // namespace wayfield
