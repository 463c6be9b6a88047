#include "wayfield/io/road_map.hpp"

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/maps/lane_route.hpp"
#include "io/maps/map_file.hpp"
#include "io/opendrive/map_file.hpp"
#include "io/sumo/network.hpp"

namespace wayfield {
namespace {

routes::LaneMapFile read_any_map(const std::filesystem::path& path) {
  if (sumo::is_network(path)) return sumo::read_network(path);
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".osm") return routes::read_lanelet2(path);
  if (extension == ".xodr") return opendrive::read_map(path);
  if (extension == ".xml") return routes::read_commonroad_map(path);
  throw file_error(
      path.string(),
      "not a lane map; give a SUMO .net.xml or .net.xml.gz, an OpenDRIVE .xodr, a Lanelet2 .osm or "
      "CommonRoad .xml");
}

}  // namespace

struct RoadMap::Parts {
  Parts(routes::LaneMapFile file, std::filesystem::path source)
      : path(std::move(source)),
        ground(routes::ground_of(file)),
        notes(std::move(file.notes)),
        markings(std::move(file.markings)),
        lights(std::move(file.lights)),
        obstacles(std::move(file.obstacles)) {}

  std::filesystem::path path;  ///< Empty for a map that was built in code.
  routes::LaneGround ground;
  std::vector<std::string> notes;
  std::vector<Polyline> markings;
  std::vector<TrafficLight> lights;
  std::vector<Actor> obstacles;
};

RoadMap RoadMap::read(const std::filesystem::path& path) {
  routes::LaneMapFile file = read_any_map(path);
  try {
    return RoadMap(std::make_shared<const Parts>(std::move(file), path));
  } catch (const InputError& error) {
    throw file_error(path.string(), error.what());
  }
}

RoadMap::RoadMap(std::vector<Lanelet> lanelets, MapFeatures features)
    : parts_(std::make_shared<const Parts>(
          routes::completed_map(std::move(lanelets), std::move(features)), "")) {}

const std::shared_ptr<const LaneMap>& RoadMap::lanes() const { return parts_->ground.map; }

std::span<const std::string> RoadMap::notes() const { return parts_->notes; }

Scenario RoadMap::scenario(const RouteOptions& options, const Vehicle& vehicle) const {
  const std::filesystem::path& path = parts_->path;
  Scenario scenario = routes::scenario_named_after(path.empty() ? "a lane map" : path);
  try {
    routes::route_on_lanelets(parts_->ground, options, vehicle, scenario);
  } catch (const InputError& error) {
    const std::string cause = routes::with_smaller_presets(error.what(), vehicle);
    throw path.empty() ? InputError(cause) : file_error(path.string(), cause);
  }
  scenario.notes.insert(scenario.notes.end(), parts_->notes.begin(), parts_->notes.end());
  scenario.lights = parts_->lights;
  scenario.actors = parts_->obstacles;
  scenario.markings = parts_->markings;
  return scenario;
}

Route RoadMap::route(const RouteOptions& options, const Vehicle& vehicle) const {
  return std::move(scenario(options, vehicle).tasks[0].route);
}

}  // namespace wayfield
