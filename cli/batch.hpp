#pragma once

#include <string>
#include <vector>

#include "commands.hpp"

namespace wayfield::cli {

struct BatchArguments {
  std::vector<std::string> inputs;
  SettingFlags settings;
  int seed = 0;   ///< The first one.
  int seeds = 0;  ///< Zero: one run of each input, with no folder for its seed.
  int jobs = 0;   ///< Zero: one for each core.
  bool all_reports = false;
  bool no_reports = false;
  std::string out = "wayfield-out/batch";
};

int batch(const BatchArguments& arguments);

}  // namespace wayfield::cli
