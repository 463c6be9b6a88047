#include "io/openscenario/scenario.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/file.hpp"
#include "io/opendrive/map_file.hpp"
#include "io/openscenario/trial/ego_route.hpp"
#include "io/openscenario/trial/references.hpp"
#include "io/openscenario/trial/staged_play.hpp"

namespace wayfield::openscenario {
namespace {

constexpr double kShortestWay = 1.0;  // m
// For a scenario that never ends for a passive vehicle, s.
constexpr double kLeastOpenEnded = 60.0;
constexpr double kOpenEnded = 600.0;

/// Its size and limits. Its tyres and inertia are the default vehicle's, shared out by axle load.
std::vector<Assignment> settings_for(const Entity& ego, double speed, const std::string& source) {
  const Vehicle vehicle;
  std::vector<Assignment> settings;
  const auto set = [&](const char* key, double value) {
    settings.push_back({key, fmt::format("{}", value), source});
  };
  const double front = ego.chassis ? ego.chassis->front_axle - ego.centre.x : 0.0;
  const double rear = ego.chassis ? ego.centre.x - ego.chassis->rear_axle : 0.0;
  const bool has_axles = std::min(front, rear) > 0.1 * ego.length;
  const double ahead = has_axles ? front : vehicle.front_axle * ego.length / vehicle.length;
  const double behind = has_axles ? rear : vehicle.rear_axle * ego.length / vehicle.length;
  const double stiffness = (vehicle.front_stiffness + vehicle.rear_stiffness) / (ahead + behind);
  set("vehicle.length", ego.length);
  set("vehicle.width", ego.width);
  set("vehicle.height", ego.heights.high);
  set("vehicle.front_axle", ahead);
  set("vehicle.rear_axle", behind);
  set("vehicle.front_stiffness", stiffness * behind);
  set("vehicle.rear_stiffness", stiffness * ahead);
  set("vehicle.yaw_inertia", vehicle.mass * ahead * behind);
  if (ego.chassis && ego.chassis->max_steer > 0.0)
    set("vehicle.max_steer", std::min(ego.chassis->max_steer, vehicle.max_steer));
  set("vehicle.max_speed", std::min(std::max(ego.max_speed, std::abs(speed)), 120.0));
  set("vehicle.max_accel", std::min(ego.accel_range.high, vehicle.max_accel));
  set("vehicle.max_brake", std::min(-ego.accel_range.low, vehicle.max_brake));
  if (speed != 0.0)
    set(speed > 0.0 ? "vehicle.cruise_speed" : "vehicle.reverse_speed", std::abs(speed));
  set("sim.patience", 3600.0);  // To stand behind an obstacle is what many scenarios ask for.
  return settings;
}

/// The passive vehicle's greatest speed; negative if it reverses.
double test_speed(const Rehearsal& rehearsal, const std::string& source) {
  const auto [least, most] = std::ranges::minmax(rehearsal.speeds);
  if (least < 0.0 && most > 0.0)
    throw file_error(source, "an ego vehicle that drives both forwards and back is not supported");
  return least < 0.0 ? least : most;
}

routes::LaneGround lay_ground(const Source& source, Scenario& scenario) {
  if (source.network.roads.empty()) return {};
  try {
    routes::LaneMapFile file = opendrive::lane_map_of(source.network);
    routes::LaneGround ground = routes::ground_of(file);
    scenario.surface = ground.surface.pieces;
    scenario.road_edges = ground.surface.edges;
    scenario.markings = std::move(file.markings);
    std::ranges::move(file.obstacles, std::back_inserter(scenario.actors));
    std::ranges::move(file.notes, std::back_inserter(scenario.notes));
    return ground;
  } catch (const InputError& error) {
    throw file_error(source.road_path.string(), error.what());
  }
}

/// Wayfield reverses only in a manoeuvre, which is given a goal where the passive vehicle ends.
Route route_in_reverse(const Rehearsal& rehearsal, const Entity& ego, const Scenario& scenario) {
  const double distance =
      std::min(rehearsal.distance() + 2.0 * ego.length, rehearsal.on_road - ego.length);
  const Pose2 end = rehearsal.way.follower_at(distance, true);
  return Route::across({scenario.road_edges}, {{Frame2::at(end).to_world(ego.centre), end.yaw}});
}

Route route_ahead(const Rehearsal& rehearsal, const Entity& ego, const routes::LaneGround& ground,
                  double speed) {
  Polyline way;
  const std::array span{0.0, std::max(rehearsal.on_road, kShortestWay)};
  for (const Between place : even_places(span, 1.0))
    way.push_back(rehearsal.way.at(place.of(span)).position);
  Route route = route_along_way(way, ground, {ego.length, ego.width, ego.centre.x}, speed);
  // The test's speed is the cruise speed, which holds only where there is no limit.
  for (RoadSection& section : route.sections) {
    if (speed > 0.0 && section.speed_limit >= speed) section.speed_limit = kInfinity;
  }
  return route;
}

/// Some tools turn a vehicle that has no <Orientation> the way of its lane, and files rely on it.
void note_wrong_ways(const Stage& stage, std::vector<std::string>& notes) {
  for (const Entity& entity : stage.entities) {
    if (!entity.place || entity.kind != ObjectKind::kVehicle || entity.speed <= 0.0) continue;
    const opendrive::LaneWay way = stage.roads.by_nearest_lane(*entity.place).way;
    if (!stage.roads.network().lane(way.lane).is_driven(way.forward))
      notes.push_back(
          one_line(fmt::format("'{}' starts against its lane's direction.", entity.name)));
  }
}

/// A driver may take much longer than the passive vehicle, which neither waits nor follows.
double time_for(const Rehearsal& rehearsal, std::vector<std::string>& notes) {
  if (rehearsal.has_ended) return 30.0 + 2.0 * rehearsal.duration();
  notes.push_back(fmt::format(
      "The stop trigger never fires for a passive vehicle. The drive is given {} s.", kOpenEnded));
  return kOpenEnded;
}

}  // namespace

std::unique_ptr<const Source> read_source(const RunAddress& address) {
  if (!address.run && kind_of(XmlFile(address.path)) != FileKind::kVariation)
    return std::make_unique<const Source>(address.path, Values{});
  const Variation variation(address.path);
  const std::uint64_t run = address.run ? *address.run : variation.first_run();
  auto source = std::make_unique<Source>(variation.scenario_path(), variation.values(run));
  source->paths.push_back(address.path);
  source->run = run;
  return source;
}

Scenario read_scenario(const RunAddress& address) {
  std::unique_ptr<const Source> source = read_source(address);
  const std::string file = source->paths[0].string();
  const Play play(*source);
  const Entity& ego = play.ego();
  const Rehearsal rehearsal(*source);
  const double speed = test_speed(rehearsal, file);

  Scenario scenario{
      .name = address.path.stem().string() + (source->run ? fmt::format("#{}", *source->run) : ""),
      .description =
          one_line(source->file.root().child("FileHeader").attribute("description").value()),
      .notes = {play.notes().begin(), play.notes().end()},
      .actors = actors_of(play),
      .settings = settings_for(ego, speed, file)};
  if (source->run && !address.run)
    scenario.notes.emplace_back("This is the variation's first run. `batch` makes them all.");
  note_wrong_ways(play.stage(), scenario.notes);
  const routes::LaneGround ground = lay_ground(*source, scenario);
  const Pose2 start = ego.centre_pose();
  Task task{.start = {.position = start.position, .yaw = start.yaw, .speed = ego.speed},
            .end_time = time_for(rehearsal, scenario.notes)};
  try {
    task.route = speed < 0.0 ? route_in_reverse(rehearsal, ego, scenario)
                             : route_ahead(rehearsal, ego, ground, speed);
  } catch (const InputError& error) {
    throw file_error(file, fmt::format("the way of '{}': {}", ego.name, error.what()));
  }
  scenario.tasks = {std::move(task)};
  TestCard card{source->assigned, std::abs(speed), conflict_in(*source, rehearsal)};
  const PassiveEnd end = rehearsal.has_ended
                             ? PassiveEnd{rehearsal.duration(), rehearsal.distance()}
                             : PassiveEnd{kLeastOpenEnded};
  scenario.staging = staging_of(std::move(source), std::move(card), end);
  return scenario;
}

}  // namespace wayfield::openscenario
