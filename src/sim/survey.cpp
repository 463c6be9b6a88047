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

}  // namespace

Cloud survey(const Scenario& scenario, std::span<const Actor> actors, const RunConfig& config,
             int seed) {
  std::vector<Actor> scenery;
  std::ranges::copy_if(actors, std::back_inserter(scenery), is_scenery);
  const std::vector<Solid> solids =
      Traffic(scenery, scenario.tasks.front().route.line, 0.0, {}).solids();
  const double cell = config.pilot.localization.cell;
  Lidar lidar(config.lidar, scenario.landscape, seed + 1000U);  // Other noise than the drive's.
  MapBuilder map(kSurveySpacing * cell);
  for (const Task& task : scenario.tasks) {
    const ReferenceLine& line = task.route.line;
    for (int i = 0; i * kSurveyStep * cell <= line.length(); ++i) {
      const LinePoint stop = line.at(i * kSurveyStep * cell);
      const Pose2 pose{stop.position, stop.heading};
      map.add(std::array{lidar.scan(pose, solids)}, lidar.world_from_vehicle(pose));
    }
  }
  return map.cloud();
}

}  // namespace wayfield
