#pragma once

#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// The settings that a profile governs, with their values in `config`.
std::vector<Assignment> profile_settings(PilotConfig config);

}  // namespace wayfield
