#pragma once

// Closed-loop drives for the tests of `convex` and `cone`.

#include <algorithm>
#include <string>
#include <vector>

#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::testing {

inline Drive drive_with(const std::string& planner, const Scenario& scenario,
                        std::vector<Assignment> settings = {}, RunOptions options = {}) {
  settings.push_back({"planner", planner});
  return simulate(scenario, configure(scenario, settings), options).drives.front();
}

inline bool ever_says(const Drive& drive, std::string_view reason) {
  return std::ranges::any_of(drive.cycles,
                             [&](const Cycle& cycle) { return cycle.reason == reason; });
}

inline double final_offset(const Scenario& scenario, const Drive& drive) {
  return scenario.tasks[0].route.line.project_anywhere(drive.cycles.back().state.pose()).d;
}

}  // namespace wayfield::testing
