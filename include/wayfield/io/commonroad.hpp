#pragma once

#include <filesystem>
#include <string>

#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// Reads CommonRoad XML, format 2018b or 2020a, and routes each of its planning problems.
/// Throws InputError.
Scenario read_commonroad(const std::filesystem::path& path);

/// The run as a CommonRoad solution on the KS model. Throws InputError if the scenario is not from
/// CommonRoad, or the vehicle is none of "commonroad1" to "commonroad3".
std::string commonroad_solution(const Scenario& scenario, const Run& run);

}  // namespace wayfield
