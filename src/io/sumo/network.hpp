#pragma once

#include <filesystem>

#include "io/routes/parts.hpp"

namespace wayfield::sumo {

/// By its name: `.net.xml`, or that with `.gz`.
bool is_network(const std::filesystem::path& path);

/// The lanes that a passenger car may use. Throws InputError.
routes::LaneMapFile read_network(const std::filesystem::path& path);

}  // namespace wayfield::sumo
