#pragma once

#include <string>

#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// The text of summary.json. docs/outputs.md describes both formats.
std::string summary_json(const Scenario& scenario, const Run& run);

/// The text of trace.csv: a row a cycle.
std::string trace_csv(const Drive& drive);

}  // namespace wayfield
