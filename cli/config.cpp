#include <fmt/core.h>

#include "commands.hpp"
#include "io/config_markdown.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/config_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {

std::vector<Assignment> SettingFlags::assignments() const {
  std::vector<Assignment> result;
  if (!config_file.empty()) result = read_config(config_file);
  for (const std::string& set : sets) {
    const std::size_t equals = set.find('=');
    if (equals == std::string::npos)
      throw InputError(fmt::format("--set: '{}' is not KEY=VALUE", set));
    result.push_back({set.substr(0, equals), set.substr(equals + 1), "--set"});
  }
  if (!planner.empty()) result.push_back({"planner", planner, "--planner"});
  if (!sense.empty()) result.push_back({"sense", sense, "--sense"});
  if (!predict.empty()) result.push_back({"predict", predict, "--predict"});
  return result;
}

int config(const SettingFlags& flags, bool markdown) {
  RunConfig values = configure({}, flags.assignments());
  const Settings settings = Settings::of(values);
  fmt::print("{}", markdown ? config_markdown(settings) : config_yaml(settings));
  return kDone;
}

}  // namespace wayfield::cli
