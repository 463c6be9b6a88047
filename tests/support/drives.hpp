#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::testing {

/// Drives `scenario` with settings given as "key=value".
inline Run drive(const Scenario& scenario, const std::vector<std::string>& settings = {},
                 const RunOptions& options = {}) {
  std::vector<Assignment> assignments;
  for (const std::string& setting : settings) {
    const std::size_t equals = setting.find('=');
    assignments.push_back({setting.substr(0, equals), setting.substr(equals + 1), "test"});
  }
  return simulate(scenario, configure(scenario, assignments), options);
}

inline Scenario scenario_of(const std::string& yaml) { return parse_scenario(yaml, "test.yaml"); }

inline const std::vector<Cycle>& cycles_of(const Run& run) { return run.drives.front().cycles; }

/// The range of `value(cycle)` over the cycles within `times`.
template <class Value>
Interval range_of(const Run& run, Value value, Interval times = {}) {
  Interval range = Interval::none();
  for (const Cycle& cycle : cycles_of(run)) {
    if (times.contains(cycle.time)) range.include(value(cycle));
  }
  return range;
}

inline double speed_of(const Cycle& cycle) { return cycle.state.speed; }
inline double accel_of(const Cycle& cycle) { return cycle.state.accel; }
inline double y_of(const Cycle& cycle) { return cycle.state.position.y; }

}  // namespace wayfield::testing
