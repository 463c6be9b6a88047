#pragma once

// The cases of TPCAP, a public parking competition. docs/scenarios.md describes the format.

#include <filesystem>
#include <optional>

#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// Nothing unless the file is a table with one line of numbers, or one column, which no route is.
/// Throws InputError.
std::optional<Scenario> read_tpcap(const std::filesystem::path& path);

}  // namespace wayfield
