#include "report/run_folder.hpp"

#include <fmt/core.h>

#include "io/run_files.hpp"
#include "report/frames_report.hpp"
#include "sim/sketch_sink.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/commonroad.hpp"

namespace wayfield {
namespace {

std::string trace_name(bool is_first, int task_id) {
  return is_first ? "trace.csv" : fmt::format("trace-{}.csv", task_id);
}

/// Empty, with a note on the cause, for a vehicle that CommonRoad does not know.
std::string solution_or_note(Scenario& scenario, const Run& run) {
  try {
    return commonroad_solution(scenario, run);
  } catch (const InputError& error) {
    scenario.notes.push_back(fmt::format("No solution.xml was written: {}", error.what()));
    return {};
  }
}

}  // namespace

Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options,
             LayerLog& layers) {
  return simulate(scenario, config, options, SketchSink([&](Sketch sketch, bool ends_drive) {
                    layers.add(std::move(sketch), ends_drive);
                  }));
}

std::vector<std::string> run_file_names(const Scenario& scenario, bool with_report) {
  std::vector<std::string> names;
  names.reserve(scenario.tasks.size() + 3);
  for (const Task& task : scenario.tasks) names.push_back(trace_name(names.empty(), task.id));
  if (scenario.commonroad) names.emplace_back("solution.xml");
  if (with_report) names.emplace_back("report.html");
  names.emplace_back("summary.json");
  return names;
}

void draft_run(OutputFolder& out, const Scenario& scenario, const Run& run,
               const LayerLog* layers) {
  for (const Drive& drive : run.drives)
    out.write(trace_name(&drive == run.drives.data(), drive.task_id),
              trace_csv(drive, scenario.origin));
  Scenario noted = scenario;
  const std::string solution = scenario.commonroad ? solution_or_note(noted, run) : "";
  if (!solution.empty()) out.write("solution.xml", solution);
  if (layers != nullptr) out.write("report.html", frames_report(noted, run, *layers));
  out.write("summary.json", summary_json(noted, run));
}

void write_run(const std::filesystem::path& folder, const Scenario& scenario, const Run& run,
               bool with_report) {
  OutputFolder out(folder);
  const LayerLog layers = with_report ? LayerLog(run) : LayerLog();
  draft_run(out, scenario, run, with_report ? &layers : nullptr);
  out.commit();
}

}  // namespace wayfield
