#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "vehicle/learned_dynamics.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Reads what `dynamics_yaml` writes. Throws InputError.
LearnedDynamics read_dynamics(const std::filesystem::path& path);

std::string dynamics_yaml(const LearnedDynamics& model);

/// The settings under which the `risk` planner takes a model that was learned for `vehicle`, and no
/// others: a scenario keeps its own size, limits and comfort.
std::string dynamics_config_yaml(const Vehicle& vehicle, std::string_view model_file);

}  // namespace wayfield
