#pragma once

// Closed-loop drives for the benchmarks that print Markdown tables.

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {

struct Trial {
  static constexpr int kRepeats = 3;

  Scenario scenario;
  RunConfig config;

  Trial(const char* planner, const char* name, std::vector<Assignment> settings = {})
      : scenario(load_scenario(name)) {
    settings.push_back({"planner", planner});
    config = configure(scenario, settings);
  }

  Drive drive(RunOptions options = {}) const {
    return simulate(scenario, config, options).drives[0];
  }
  const ReferenceLine& line() const { return scenario.tasks[0].route.line; }

  /// Mean planning time. Each cycle counts with its least over the repeats, which are identical.
  double ms() const {
    std::vector<double> least;
    for (int repeat = 0; repeat < kRepeats; ++repeat) {
      const std::vector<Cycle> cycles = drive().cycles;
      least.resize(cycles.size() - 1, kInfinity);
      for (std::size_t i = 0; i < least.size(); ++i)
        least[i] = std::min(least[i], cycles[i].ms.corridor + cycles[i].ms.plan);
    }
    double sum = 0.0;
    for (const double each : least) sum += each;
    return sum / least.size();
  }
};

inline void heading(std::string_view title, std::string_view columns) {
  fmt::print("\n### {}\n\n| {} |\n|", title, columns);
  for (int i = 0; i <= std::ranges::count(columns, '|'); ++i) fmt::print(" --- |");
  fmt::print("\n");
}

}  // namespace wayfield
