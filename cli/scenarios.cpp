#include <fmt/core.h>

#include "commands.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield::cli {

int scenarios(const std::string& name) {
  if (!name.empty()) {
    fmt::print("{}", builtin_scenario_text(name));
    return kDone;
  }
  for (const std::string& each : builtin_scenario_names()) {
    const Scenario scenario = parse_scenario(std::string(builtin_scenario_text(each)), each);
    fmt::print("{:<22} {}\n", each, scenario.description);
  }
  return kDone;
}

}  // namespace wayfield::cli
