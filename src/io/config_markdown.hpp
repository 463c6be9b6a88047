#pragma once

#include <string>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The tables of docs/settings.md.
std::string config_markdown(const Settings& settings);

}  // namespace wayfield
