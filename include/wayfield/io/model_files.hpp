#pragma once

#include <filesystem>
#include <string>

#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/learned_dynamics.hpp"

namespace wayfield {

/// Loads the files that `lstm.weights` and `risk.model` name. Throws InputError, also for dynamics
/// that were learned for another vehicle.
void load_models(PilotConfig& config);

/// Reads what `dynamics_yaml` writes. Throws InputError.
LearnedDynamics read_dynamics(const std::filesystem::path& path);
std::string dynamics_yaml(const LearnedDynamics& model);

}  // namespace wayfield
