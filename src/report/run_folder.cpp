#include <fmt/core.h>

#include "io/file.hpp"
#include "io/run_files.hpp"
#include "wayfield/report/report.hpp"

namespace wayfield {

void write_run(const std::filesystem::path& folder, const Scenario& scenario, const Run& run,
               bool with_report) {
  for (const Drive& drive : run.drives) {
    const bool first = &drive == run.drives.data();
    write_file(folder / (first ? "trace.csv" : fmt::format("trace-{}.csv", drive.task_id)),
               trace_csv(drive));
  }
  if (with_report) {
    write_file(folder / "report.html", run_report(scenario, run));
  } else {
    std::error_code absent;
    std::filesystem::remove(folder / "report.html", absent);
  }
  write_file(folder / "summary.json", summary_json(scenario, run));
}

}  // namespace wayfield
