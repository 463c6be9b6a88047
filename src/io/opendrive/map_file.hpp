#pragma once

#include "io/maps/map_file.hpp"
#include "io/opendrive/network.hpp"

namespace wayfield::opendrive {

/// The network as a lane map. A lanelet is named "ROAD:LANE:PIECE", with the pieces of a road
/// counted from 0 along `s`. Throws InputError, which does not name the file.
routes::LaneMapFile lane_map_of(const Network& network);

/// Throws InputError.
routes::LaneMapFile read_map(const std::filesystem::path& path);

}  // namespace wayfield::opendrive
