#pragma once

#include <filesystem>
#include <string>

#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// One self-contained HTML page that plays `run` back. Layers are thinned, and the page says so,
/// where it would otherwise pass 10 MB.
std::string run_report(const Scenario& scenario, const Run& run);

/// Writes summary.json, the traces, solution.xml for a CommonRoad scenario, and report.html if
/// asked; if not, an earlier run's report is removed. Makes `folder` if needed. Throws InputError.
void write_run(const std::filesystem::path& folder, const Scenario& scenario, const Run& run,
               bool with_report);

}  // namespace wayfield
