#pragma once

#include <string>
#include <vector>

#include "io/output/output_folder.hpp"
#include "report/layer_log.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// As `simulate`, in bounded memory: what is drawn goes to `layers`.
Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options,
             LayerLog& layers);

/// Of the files that `draft_run` may write.
std::vector<std::string> run_file_names(const Scenario& scenario, bool with_report);

/// The files of `write_run`, to be committed. Without `layers`, there is no report.
void draft_run(OutputFolder& out, const Scenario& scenario, const Run& run, const LayerLog* layers);

}  // namespace wayfield
