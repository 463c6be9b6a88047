#pragma once

#include <string_view>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The `Setting::range` of those that `Settings::add_path` declares.
inline constexpr std::string_view kFileRange = "a file";

inline bool names_file(const Setting& setting) { return setting.range == kFileRange; }

}  // namespace wayfield
