#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The settings in a YAML file, nested or with dotted keys. Throws InputError.
std::vector<Assignment> read_config(const std::filesystem::path& path);

/// A file that `read_config` reads, with each setting's unit, range and meaning as a comment.
std::string config_yaml(const Settings& settings);

}  // namespace wayfield
