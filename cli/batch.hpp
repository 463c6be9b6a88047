#pragma once

#include <string>
#include <vector>

#include "commands.hpp"

namespace wayfield::cli {

struct BatchArguments {
  std::vector<std::string> inputs;
  SettingFlags settings;            ///< Its planner may be a list, with commas.
  std::vector<std::string> varied;  ///< Each is "KEY=VALUE,VALUE...".
  int seed = 0;                     ///< The first one.
  int seeds = 0;                    ///< Zero: one run of each input, with no folder for its seed.
  int jobs = 0;                     ///< Zero: one for each core.
  int sample = 0;                   ///< Runs to draw from each variation file. Zero: all.
  bool all_reports = false;
  bool no_reports = false;
  bool mcap = false;
  bool on_dask = false;   ///< A sweep.
  std::string scheduler;  ///< Empty: a local cluster.
  std::string out;
};

int batch(const BatchArguments& arguments);

}  // namespace wayfield::cli
