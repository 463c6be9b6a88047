#pragma once

#include <string>

namespace wayfield {

/// The page of `wayfield town`. python/wayfield/town/results.py makes its data, as JSON.
std::string town_overview(const std::string& json);

}  // namespace wayfield
