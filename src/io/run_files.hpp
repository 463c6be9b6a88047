#pragma once

#include <string>
#include <vector>

#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// The text of summary.json. docs/outputs.md describes both formats.
std::string summary_json(const Scenario& scenario, const Run& run);

/// A summary's profile and its settings, for the console. Empty for the default one.
std::string profile_text(const std::string& summary);

/// The text of trace.csv: a row a cycle.
std::string trace_csv(const Drive& drive, Vec2 origin = {});

/// The poses in a text that `trace_csv` wrote.
std::vector<Pose2> trace_poses(const std::string& text);

}  // namespace wayfield
