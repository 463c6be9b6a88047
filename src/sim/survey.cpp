#include "sim/survey.hpp"

#include "sim/lidar.hpp"
#include "sim/traffic.hpp"
#include "wayfield/localization/mapping.hpp"

namespace wayfield {
namespace {

// In cells of the map.
constexpr double kSurveyStep = 2.0;
constexpr double kSurveySpacing = 0.2;

bool is_scenery(const Actor& actor) {
  if (!actor.script) return actor.fixed;
  return actor.script->speed == 0.0 && actor.script->manoeuvres.empty() &&
         actor.script->appears_within == kInfinity;
}

std::vector<Pose2> survey_stops(const Task& task, double step) {
  const Route& route = task.route;
  std::vector<Pose2> stops;
  if (!route.has_line()) stops.push_back(task.start.pose());
  for (int i = 0; route.has_line() && i * step <= route.line.length(); ++i) {
    const LinePoint stop = route.line.at(i * step);
    stops.push_back({stop.position, stop.heading});
  }
  if (route.goal_pose) stops.push_back(route.goal_pose->pose);
  return stops;
}

}  // namespace

Cloud survey(const Scenario& scenario, std::span<const Actor> actors, const RunConfig& config,
             int seed) {
  std::vector<Actor> scenery;
  std::ranges::copy_if(actors, std::back_inserter(scenery), is_scenery);
  const std::vector<Solid> solids = Traffic(scenery, script_line(scenario), 0.0, {}).solids();
  const double cell = config.pilot.localization.cell;
  Lidar lidar(config.lidar, scenario.landscape, seed + 1000U);  // Other noise than the drive's.
  MapBuilder map(kSurveySpacing * cell);
  for (const Task& task : scenario.tasks) {
    for (const Pose2& pose : survey_stops(task, kSurveyStep * cell))
      map.add(std::array{lidar.scan(pose, solids)}, lidar.world_from_vehicle(pose));
  }
  return map.cloud();
}

}  // namespace wayfield
