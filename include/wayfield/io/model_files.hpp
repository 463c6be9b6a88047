#pragma once

#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// Loads the files that `lstm.weights` and `risk.model` name. Throws InputError, also for dynamics
/// that were learned for another vehicle.
void load_models(PilotConfig& config);

}  // namespace wayfield
