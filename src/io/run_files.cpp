#include "io/run_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>
#include <span>
#include <sstream>

#include "io/openscenario/trial/test_verdict.hpp"
#include "io/stages.hpp"

namespace wayfield {
namespace {

constexpr int kSummaryVersion = 1;

/// Writes numbers that are not finite as null.
using SummaryJson = nlohmann::ordered_json;

SummaryJson collision_summary(const Scenario& scenario, const std::optional<Collision>& collision) {
  if (!collision) return nullptr;
  const auto actor = std::ranges::find(scenario.actors, collision->actor_id, &Actor::id);
  return {{"time_s", collision->time},
          {"actor_id", collision->actor_id},
          {"actor_name", actor == scenario.actors.end() ? "" : actor->name},
          {"was_hit", collision->was_hit},
          {"closing_speed_m_s", collision->closing_speed}};
}

/// Over the cycles in which the pilot ran.
SummaryJson mean_stage_times(std::span<const Drive> drives) {
  StageTimes sum;
  int count = 0;
  for (const Drive& drive : drives) {
    for (const Cycle& cycle : drive.cycles) {
      for (const Stage& stage : kStages) sum.*stage.ms += cycle.ms.*stage.ms;
      count += cycle.ms.total > 0.0 ? 1 : 0;
    }
  }
  SummaryJson means;
  for (const Stage& stage : kStages) means[stage.name] = sum.*stage.ms / std::max(count, 1);
  return means;
}

/// The pilot's own pose against the true one; null if it was given that.
SummaryJson localization_summary(std::span<const Drive> drives) {
  int count = 0;
  int failures = 0;
  double squares = 0.0;
  double farthest = 0.0;
  double most_turned = 0.0;
  for (const Drive& drive : drives) {
    for (const Cycle& cycle : drive.cycles) {
      if (!cycle.localized) continue;
      const Pose2& pose = cycle.localized->pose;
      const double error = norm(pose.position - cycle.state.position);
      ++count;
      failures += cycle.localized->converged ? 0 : 1;
      squares += square(error);
      farthest = std::max(farthest, error);
      most_turned = std::max(most_turned, std::abs(wrap_angle(pose.yaw - cycle.state.yaw)));
    }
  }
  if (count == 0) return nullptr;
  return {{"rms_error_m", std::sqrt(squares / count)},
          {"max_error_m", farthest},
          {"max_yaw_error_rad", most_turned},
          {"unconverged_cycles", failures}};
}

SummaryJson comfort_summary(const ComfortPeaks& peaks) {
  return {{"within_bounds", peaks.within_bounds()},
          {"accel_m_s2", peaks.accel},
          {"brake_m_s2", peaks.brake},
          {"lateral_m_s2", peaks.lateral},
          {"jerk_along_m_s3", peaks.jerk_along},
          {"jerk_m_s3", peaks.jerk},
          {"yaw_rate_rad_s", peaks.yaw_rate},
          {"yaw_accel_rad_s2", peaks.yaw_accel}};
}

SummaryJson figures_summary(const Scenario& scenario, const Metrics& metrics,
                            std::span<const Drive> drives) {
  int beyond_comfort = 0;
  int most_merged = 0;
  for (const Drive& drive : drives) {
    for (const Cycle& cycle : drive.cycles) {
      beyond_comfort += cycle.beyond_comfort ? 1 : 0;
      most_merged = std::max(most_merged, cycle.merged_objects);
    }
  }
  return {{"outcome", name_of(metrics.outcome)},
          {"duration_s", metrics.duration},
          {"distance_m", metrics.distance},
          {"gear_changes", metrics.gear_changes},
          {"lap_times_s", metrics.lap_times},
          {"min_clearance_m", metrics.min_clearance},
          {"interventions", metrics.interventions},
          {"rms_jerk_m_s3", metrics.rms_jerk},
          {"rms_steer_rate_rad_s", metrics.rms_steer_rate},
          {"max_lateral_accel_m_s2", metrics.max_lateral_accel},
          {"comfort", comfort_summary(metrics.comfort)},
          {"cycles_beyond_comfort", beyond_comfort},
          {"most_merged_objects", most_merged},
          {"rule_breaches",
           {{"speed_limit", metrics.breaches.speed_limit},
            {"red_light", metrics.breaches.red_light},
            {"stop_sign", metrics.breaches.stop_sign},
            {"lane_direction", metrics.breaches.lane_direction}}},
          {"collision", collision_summary(scenario, metrics.collision)},
          {"localization", localization_summary(drives)},
          {"cycle_ms",
           {{"mean", metrics.cycle_ms_mean},
            {"p99", metrics.cycle_ms_p99},
            {"max", metrics.cycle_ms_max}}},
          {"stage_ms", mean_stage_times(drives)}};
}

}  // namespace

std::string summary_json(const Scenario& scenario, const Run& run) {
  SummaryJson summary{{"format_version", kSummaryVersion},
                      {"scenario", scenario.name},
                      {"planner", run.planner},
                      {"sense", run.sense},
                      {"predict", run.predict},
                      {"used_recorded_future", run.predict == "recorded"},
                      {"vehicle", run.vehicle},
                      {"profile", run.profile},
                      {"profile_settings", SummaryJson::object()},
                      {"seed", run.seed},
                      {"period_s", run.period}};
  for (const Assignment& each : run.profile_settings)
    summary["profile_settings"][each.key] = each.value;
  summary.update(figures_summary(scenario, run.metrics, run.drives));
  summary["comfort_bounds"] = comfort_summary(ComfortPeaks::bounds());
  summary["comfort_bounds"].erase("within_bounds");
  if (scenario.staging && !run.drives.empty())
    summary["test"] = test_summary(scenario.staging->card(), run.drives.front());
  summary["notes"] = scenario.notes;
  summary["tasks"] = SummaryJson::array();
  for (const Drive& drive : run.drives) {
    SummaryJson task{{"id", drive.task_id}};
    task.update(figures_summary(scenario, drive.metrics, {&drive, 1}));
    summary["tasks"].push_back(std::move(task));
  }
  return summary.dump(2, ' ', false, SummaryJson::error_handler_t::replace) + '\n';
}

std::string profile_text(const std::string& summary_text) {
  const SummaryJson summary = SummaryJson::parse(summary_text);
  const std::string name = summary.value("profile", "default");
  if (name == "default") return {};
  std::vector<std::string> settings;
  for (const auto& item : summary.at("profile_settings").items())
    settings.push_back(item.key() + '=' + item.value().get<std::string>());
  return fmt::format("{}, with {}", name, fmt::join(settings, " "));
}

std::string trace_csv(const Drive& drive, Vec2 origin) {
  std::string text =
      "t,x,y,yaw,speed,accel,steer,lateral_speed,yaw_rate,command_accel,command_steer,gear\n";
  for (const Cycle& cycle : drive.cycles) {
    const VehicleState& state = cycle.state;
    const Vec2 place = origin + state.position;
    const std::array row{cycle.time,
                         place.x,
                         place.y,
                         state.yaw,
                         state.speed,
                         state.accel,
                         state.steer,
                         state.lateral_speed,
                         state.yaw_rate,
                         cycle.command.accel,
                         cycle.command.steer};
    fmt::format_to(std::back_inserter(text), "{:.6f},{}\n", fmt::join(row, ","),
                   sign_of(cycle.gear));
  }
  return text;
}

std::vector<Pose2> trace_poses(const std::string& text) {
  std::vector<Pose2> poses;
  std::istringstream lines(text);
  lines.imbue(std::locale::classic());
  double time = 0.0;
  char comma = 0;
  Pose2 pose;
  while (lines.ignore(std::numeric_limits<std::streamsize>::max(), '\n') >> time >> comma >>
         pose.position.x >> comma >> pose.position.y >> comma >> pose.yaw) {
    poses.push_back(pose);
  }
  return poses;
}

}  // namespace wayfield
