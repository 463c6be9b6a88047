#pragma once

#include <vector>

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// The conflicts of each lanelet, with `priority`, `oncoming` and `line`. The map has the rest.
std::vector<std::vector<Conflict>> with_priorities(const LaneMap& map);

}  // namespace wayfield
