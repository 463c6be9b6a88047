#pragma once

#include <filesystem>

#include "io/maps/map_file.hpp"

namespace wayfield::sumo {

/// By its name: `.net.xml`, or that with `.gz`.
bool is_network(const std::filesystem::path& path);

/// The lanes of road vehicles. Those that a passenger car may not use are off limits. Throws
/// InputError.
routes::LaneMapFile read_network(const std::filesystem::path& path);

}  // namespace wayfield::sumo
