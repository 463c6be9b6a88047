#pragma once

#include "io/routes/parts.hpp"

namespace wayfield::routes {

/// What routes over lanes are laid on.
struct LaneGround {
  std::shared_ptr<const LaneMap> map;
  RoadSurface surface;
  std::shared_ptr<const RoadEdges> outline;
  Projection projection;
};

struct LaneMapFile;

/// Takes the lanelets and the features out of `file`. Its errors do not name the file.
LaneGround ground_of(LaneMapFile& file);

}  // namespace wayfield::routes
