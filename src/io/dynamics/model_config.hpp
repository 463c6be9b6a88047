#pragma once

#include <string>
#include <string_view>

#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// The settings under which the `risk` planner takes a model that was learned for `vehicle`, and no
/// others: a scenario keeps its own size, limits and comfort.
std::string dynamics_config_yaml(const Vehicle& vehicle, std::string_view model_file);

}  // namespace wayfield
