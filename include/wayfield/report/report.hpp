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
/// asked, in place of an earlier run's files. Makes `folder` if needed. Throws InputError, and
/// changes nothing, if a file that no run wrote is in the way.
void write_run(const std::filesystem::path& folder, const Scenario& scenario, const Run& run,
               bool with_report);

}  // namespace wayfield
