#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "wayfield/io/route_file.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// In alphabetical order.
std::vector<std::string> builtin_scenario_names();

/// The YAML of a built-in scenario. Throws InputError, with the nearest name, if there is none.
std::string_view builtin_scenario_text(std::string_view name);

/// A scenario in Wayfield's YAML. `source` names it in messages, and its stem names the scenario.
/// Throws InputError.
Scenario parse_scenario(const std::string& text, const std::string& source);

/// A built-in scenario by name, or a file of a kind told by its extension. `route` and `vehicle`
/// matter to route files and maps alone. Throws InputError.
Scenario load_scenario(const std::string& input, const RouteOptions& route = {},
                       const Vehicle& vehicle = {});

}  // namespace wayfield
