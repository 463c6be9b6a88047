#include <fmt/core.h>

#include "io/file.hpp"
#include "io/run_files.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/commonroad.hpp"
#include "wayfield/report/report.hpp"

namespace wayfield {
namespace {

/// With no content, removes what an earlier run left under that name.
void replace_file(const std::filesystem::path& path, const std::string& content) {
  std::error_code absent;
  if (content.empty()) {
    std::filesystem::remove(path, absent);
  } else {
    write_file(path, content);
  }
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

void write_run(const std::filesystem::path& folder, const Scenario& scenario, const Run& run,
               bool with_report) {
  for (const Drive& drive : run.drives) {
    const bool first = &drive == run.drives.data();
    write_file(folder / (first ? "trace.csv" : fmt::format("trace-{}.csv", drive.task_id)),
               trace_csv(drive));
  }
  Scenario noted = scenario;
  if (scenario.commonroad) replace_file(folder / "solution.xml", solution_or_note(noted, run));
  replace_file(folder / "report.html", with_report ? run_report(noted, run) : "");
  write_file(folder / "summary.json", summary_json(noted, run));
}

}  // namespace wayfield
