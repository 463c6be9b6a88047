#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "batch_inputs.hpp"
#include "commands.hpp"
#include "io/openscenario/trial/test_verdict.hpp"
#include "io/run_files.hpp"
#include "report/run_folder.hpp"
#include "run_order.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {
namespace {

void print_test(const Scenario& scenario, const Run& run) {
  const nlohmann::ordered_json test = test_summary(scenario.staging->card(), run.drives.front());
  const auto impact = [](const nlohmann::ordered_json& speed) {
    return speed.is_null() ? "no contact"
                           : fmt::format("contact at {:.1f} km/h", 3.6 * speed.get<double>());
  };
  fmt::print("  test           {}, {}; in simulation, which is no rating or approval\n",
             test["verdict"].get<std::string>(), impact(test["impact_m_s"]));
  const nlohmann::ordered_json& conflict = test["conflict"];
  if (conflict.is_null()) return;
  fmt::print("  conflict       began at {:.1f} km/h, of {:.1f}\n",
             3.6 * conflict["speed_m_s"].get<double>(),
             3.6 * conflict["passive_speed_m_s"].get<double>());
  fmt::print("  references     full braking: {}; careful driver: {}\n",
             impact(conflict["braking_impact_m_s"]), impact(conflict["careful_impact_m_s"]));
}

void print_result(const Scenario& scenario, const Run& run) {
  const Metrics& metrics = run.metrics;
  fmt::print("{}: {} after {:.1f} s and {:.1f} m ({} on {}, {} prediction)\n", scenario.name,
             name_of(metrics.outcome), metrics.duration, metrics.distance, run.planner, run.sense,
             run.predict);
  if (const std::string profile = profile_text(summary_json(scenario, run)); !profile.empty())
    fmt::print("  profile        {}\n", profile);
  for (const std::string& note : scenario.notes) fmt::print("  note           {}\n", note);
  if (metrics.outcome != Outcome::kGoal) {
    for (const Drive& drive : run.drives) {
      if (drive.metrics.outcome == Outcome::kGoal || drive.cycles.size() < 2) continue;
      fmt::print("  last reason    {}\n", drive.cycles[drive.cycles.size() - 2].reason);
    }
  }
  if (scenario.staging) print_test(scenario, run);
  if (metrics.min_clearance < kInfinity)
    fmt::print("  clearance      {:.2f} m at least\n", metrics.min_clearance);
  if (const std::optional<GoalPose>& goal = scenario.tasks.front().route.goal_pose) {
    const VehicleState& end = run.drives.front().cycles.back().state;
    const Vec2 point{goal->measured_at, 0.0};
    fmt::print(
        "  from the goal  {:.3f} m and {:.3f} rad\n",
        norm(Frame2::at(end.pose()).to_world(point) - Frame2::at(goal->pose).to_world(point)),
        std::abs(wrap_angle(end.yaw - goal->pose.yaw)));
  }
  if (metrics.gear_changes > 0) fmt::print("  gear changes   {}\n", metrics.gear_changes);
  if (!metrics.lap_times.empty()) {
    fmt::print("  laps           {}: the first in {:.2f} s, the best in {:.2f} s\n",
               metrics.lap_times.size(), metrics.lap_times[0], std::ranges::min(metrics.lap_times));
  }
  const ComfortPeaks& peaks = metrics.comfort;
  fmt::print(
      "  comfort        {}; peaks of {:+.1f} and {:+.1f} m/s2 along, {:.1f} across, {:.1f} m/s3\n",
      peaks.within_bounds() ? "within bounds" : "beyond bounds", peaks.accel, -peaks.brake,
      peaks.lateral, peaks.jerk);
  fmt::print("  interventions  {}\n", metrics.interventions);
  fmt::print("  cycle          {:.2f} ms mean, {:.2f} ms at the 99th percentile\n",
             metrics.cycle_ms_mean, metrics.cycle_ms_p99);
}

}  // namespace

Scenario SettingFlags::load(const std::string& input) const {
  return load(input, configure({}, assignments()).pilot);
}

Scenario SettingFlags::load(const std::string& input, const PilotConfig& pilot) const {
  RouteOptions options = route;
  options.freespace = pilot.planning.freespace;
  return load_scenario(input, options, pilot.vehicle);
}

std::vector<std::string> SettingFlags::files_with(std::vector<std::string> inputs) const {
  inputs.insert(inputs.end(), {config_file, route.map});
  return inputs;
}

int drive(const DriveArguments& arguments) {
  const Scenario scenario = arguments.settings.load(arguments.input);
  const std::vector<Assignment> assignments = arguments.settings.assignments();
  RunConfig settings = configure(scenario, assignments);
  load_models(settings.pilot);
  std::vector<std::string> names = run_file_names(scenario, true);
  if (arguments.mcap) names.emplace_back(RunOrder::kMcapName);
  OutputFolder out(
      arguments.out.empty() ? "wayfield-out/" + safe_stem(arguments.input) : arguments.out, names,
      arguments.settings.files_with({arguments.input}));

  LayerLog layers;
  const Run run = simulate(scenario, settings, {.seed = arguments.seed, .draw = true}, layers);
  if (arguments.mcap) {
    RunOrder(arguments.input, arguments.settings.route, assignments, settings, arguments.seed)
        .draft_mcap(out);
  }
  draft_run(out, scenario, run, &layers);
  out.commit();
  print_result(scenario, run);
  fmt::print("  report         {}\n", out.path_of("report.html"));
  if (arguments.mcap) fmt::print("  recording      {}\n", out.path_of(RunOrder::kMcapName));
  return run.metrics.outcome == Outcome::kGoal ? kDone : kFellShort;
}

}  // namespace wayfield::cli
