#include <fmt/core.h>

#include "io/file.hpp"
#include "io/run_files.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/commonroad.hpp"
#include "wayfield/report/report.hpp"

namespace wayfield {
namespace {

/// With no content, removes what an earlier run left under that name.
void replace_file(OutputFolder& folder, const std::string& name, const std::string& content) {
  if (content.empty()) {
    folder.remove(name);
  } else {
    folder.write(name, content);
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
  OutputFolder out(folder);
  for (const Drive& drive : run.drives) {
    const bool first = &drive == run.drives.data();
    out.write(first ? "trace.csv" : fmt::format("trace-{}.csv", drive.task_id), trace_csv(drive));
  }
  Scenario noted = scenario;
  if (scenario.commonroad) replace_file(out, "solution.xml", solution_or_note(noted, run));
  replace_file(out, "report.html", with_report ? run_report(noted, run) : "");
  out.write("summary.json", summary_json(noted, run));
  out.commit();
}

}  // namespace wayfield
