#include "batch_runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/file_setting.hpp"
#include "base/text.hpp"
#include "batch_stamp.hpp"
#include "io/dynamics/dynamics_file.hpp"
#include "io/file.hpp"
#include "io/output/ledger.hpp"
#include "io/run_files.hpp"
#include "report/route_shapes.hpp"
#include "report/run_folder.hpp"
#include "sim/staging.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {
namespace {

/// A built-in scenario is part of the program.
std::string input_digest(const std::string& input) {
  std::error_code unknown;
  const std::filesystem::file_status file = std::filesystem::status(input, unknown);
  if (is_other(file)) throw InputError(input + ": not a plain file, which a batch must read twice");
  return is_regular_file(file) ? digest_of(read_bytes(input)) : "built in";
}

/// A route also depends on options, and on the maps and images that they or the input name. Those
/// files decide only where the road and the route lie.
std::string route_digest(const RouteOptions& options, const Scenario& scenario) {
  std::string text = fmt::format("{}|{}|{}|{}|{}|{}|{}|{}", options.columns, options.speed_unit,
                                 options.angle_unit, options.width, options.start, options.goal,
                                 options.map, options.goal_tolerance);
  if (options.laps) text += fmt::format("|{} laps", *options.laps);
  const auto add = [&](const Polyline& line) {
    text.append(reinterpret_cast<const char*>(line.data()), line.size() * sizeof(Vec2));
  };
  std::ranges::for_each(scenario.road_edges, add);
  for (const Task& task : scenario.tasks) {
    add(route_path(task.route));
    for (const RoadSection& cut : task.route.sections) add({{cut.edges.low, cut.edges.high}});
  }
  return digest_of(text);
}

/// With a digest of each file that they name.
std::string settings_in_force(RunConfig config) {
  const Settings settings = Settings::of(config);
  std::string text;
  for (const Setting& setting : settings.all()) {
    text += setting.key + '=' + setting.get() + '\n';
    if (names_file(setting) && !setting.get().empty()) text += input_digest(setting.get()) + '\n';
  }
  return text;
}

}  // namespace

BatchRunner::BatchRunner(const BatchArguments& arguments, Variant variant)
    : arguments_(arguments),
      variant_(std::move(variant)),
      pilot_(configure({}, variant_.assignments).pilot) {
  // A model that cannot be read is one message, and not a failure of every run.
  PilotConfig pilot = configure({}, variant_.assignments).pilot;
  const std::string& dynamics = pilot.planning.risk.model_file;
  if (!dynamics.empty()) pilot.vehicle = read_dynamics(dynamics).vehicle();
  load_models(pilot);
}

void BatchRunner::check_folder(const BatchRow& row) const {
  std::vector<std::string> names{"trace.csv", "summary.json"};
  if (lower_case(row.input).ends_with(".xml")) names.emplace_back("solution.xml");
  if (!arguments_.no_reports) names.emplace_back("report.html");
  if (arguments_.mcap) names.emplace_back(RunOrder::kMcapName);
  const OutputFolder checked(folder_of(row), names, arguments_.settings.files_with({row.input}));
}

void BatchRunner::publish(const BatchRow& row) const {
  std::error_code absent;
  if (!row.error.empty()) {
    // Whoever reads the folder must not find the result of an earlier version of the input.
    discard_run(folder_of(row));
  } else if (exists(waiting_room() / row.folder / Ledger::kBatchStampName, absent)) {
    move_run(waiting_room() / row.folder, folder_of(row));
  }
}

bool BatchRunner::complete(BatchRow& row, Cluster* cluster) const {
  try {
    return row.error.empty() && drive_or_reuse(row, cluster);
  } catch (const Abandoned&) {
    throw;
  } catch (const WriteError&) {
    throw;
  } catch (const std::exception& error) {
    const std::string cause = error.what();
    row.error = cause.starts_with(row.input) ? cause : row.input + ": " + cause;
    row.summary.clear();
    row.has_report = false;
    return false;
  }
}

bool BatchRunner::drive_or_reuse(BatchRow& row, Cluster* cluster) const {
  std::string input = input_digest(row.input);
  const Scenario scenario = arguments_.settings.load(row.input, pilot_);
  if (scenario.staging) {
    for (const std::filesystem::path& file : scenario.staging->files()) input += input_digest(file);
  }
  RunConfig config = configure(scenario, variant_.assignments);
  const std::string recipe = fmt::format("{}\n{}\n{}\n{}\n{}\n{}", program_digest(), scenario.name,
                                         input, route_digest(arguments_.settings.route, scenario),
                                         row.seed, settings_in_force(config));
  const RunOrder order(row.input, arguments_.settings.route, variant_.assignments, config,
                       row.seed);
  std::filesystem::path folder = folder_of(row);
  if (is_stamped(folder, recipe) || !Ledger(folder).lists("summary.json")) {
    discard_run(waiting_room() / row.folder);  // Of another batch, which was interrupted.
  } else {
    folder = waiting_room() / row.folder;
  }
  const auto drive = [&](bool draw) {
    load_models(config.pilot);
    OutputFolder out(folder);
    if (cluster != nullptr) {
      for (const auto& [name, bytes] : cluster->drive(order, draw)) out.write(name, bytes);
    } else {
      LayerLog layers;
      const Run run = simulate(scenario, config, {.seed = row.seed, .draw = draw}, layers);
      draft_run(out, scenario, run, draw ? &layers : nullptr);
    }
    out.commit();
    stamp_run(folder, recipe);
  };
  const auto read_result = [&] {
    row.summary = read_bytes(folder / "summary.json");
    row.has_report = Ledger(folder).lists("report.html");
  };

  const bool reused = is_stamped(folder, recipe);
  if (!reused) drive(arguments_.all_reports);
  read_result();
  const bool wants_report =
      arguments_.all_reports || (!arguments_.no_reports && row.outcome() != "goal");
  if (wants_report && !row.has_report) {
    drive(true);
    read_result();
  }
  if (arguments_.mcap && !exists(folder / RunOrder::kMcapName)) {
    OutputFolder out(folder);
    order.draft_mcap(out);
    out.commit();
  }
  if (arguments_.seeds > 1 && scenario.tasks.front().route.has_line()) {
    const std::vector<Pose2> path = trace_poses(read_bytes(folder / "trace.csv"));
    if (!path.empty()) row.route_view = route_view(scenario.tasks.front().route, path);
  }
  return reused;
}

}  // namespace wayfield::cli
