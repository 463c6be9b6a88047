#pragma once

#include "perception/ground/steps.hpp"
#include "perception/ground/surface.hpp"

namespace wayfield {

/// All that has been found out about the ground.
struct GroundFindings {
  const FloorMap& floors;
  const Surface& surface;
  const LevelMap& levels;
  const StepFinder& steps;
};

/// Writes the CellRule of each cell that holds a point. What is lower than `min_height` on smooth
/// ground is no obstacle, and neither is what floats higher than `headroom`.
void write_cell_rules(const GroundFindings& found, float min_height, float headroom,
                      std::uint32_t* rules);

}  // namespace wayfield
