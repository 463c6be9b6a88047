#pragma once

#include "perception/polar_grid.hpp"

namespace wayfield {

/// Raises low, wide things nearby, such as pallets and loading ramps. They pass for ground but for
/// an abrupt edge on each side.
void raise_slabs(const PolarGrid& grid, float min_height, std::span<Floor> floors);

}  // namespace wayfield
