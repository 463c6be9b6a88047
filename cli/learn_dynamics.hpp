#pragma once

#include "commands.hpp"
#include "io/dynamics/log_file.hpp"

namespace wayfield::cli {

struct LearnDynamicsArguments {
  std::vector<std::string> logs;
  std::string test;  ///< Empty: blocks of the logs are held out.
  LogOptions reading;
  SettingFlags settings;
  std::string out = "wayfield-out/dynamics";
};

int learn_dynamics(const LearnDynamicsArguments& arguments);

}  // namespace wayfield::cli
