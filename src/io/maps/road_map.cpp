#include "wayfield/io/road_map.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "io/file.hpp"
#include "io/maps/lane_route.hpp"
#include "io/maps/map_file.hpp"
#include "io/opendrive/map_file.hpp"
#include "io/sumo/network.hpp"
#include "road/road_edges.hpp"

namespace wayfield {
namespace {

/// Whether the road goes on just beyond all of `edge`.
bool is_side_of_crack(const Polyline& edge, const Region& road) {
  constexpr double kWidestCrack = 0.5;  // m
  for (std::size_t i = 1; i < edge.size(); ++i) {
    const Vec2 outwards = -left_of(normalized(edge[i] - edge[i - 1]));
    if (!road.contains(mix(edge[i - 1], edge[i], 0.5) + kWidestCrack * outwards)) return false;
  }
  return true;
}

/// The lanes across a junction leave slivers and islands between them that are not really there.
void pave_over_holes(const std::vector<Polygon>& junctions, RoadSurface& surface) {
  constexpr double kRim = 0.5;  // m
  if (junctions.empty()) return;
  const Region road(surface.pieces);
  std::vector<Box> boxes;
  boxes.reserve(junctions.size());
  for (const Polygon& junction : junctions) boxes.push_back(Box::around(junction).grown(kRim));
  const CellIndex index(std::move(boxes), 30.0);
  std::erase_if(surface.edges, [&](const Polyline& edge) {
    bool is_within = false;
    index.visit(Box::around(edge[0], edge[0]), [&](int junction) {
      is_within = is_within || std::ranges::all_of(edge, [&](Vec2 point) {
                    return signed_distance(junctions[junction], point) < kRim;
                  });
    });
    const bool is_hole = norm(edge.front() - edge.back()) <= kRim && signed_area(edge) <= 0.0;
    if (is_within && is_hole) surface.pieces.push_back(edge);
    return is_within && (is_hole || is_side_of_crack(edge, road));
  });
}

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

routes::LaneGround routes::ground_of(LaneMapFile& file) {
  constexpr double kCrack = 0.05;  // m. Lanes drawn side by side do not always share their line.
  if (std::ranges::all_of(file.lanelets, &Lanelet::off_limits))
    throw InputError("the map has no lane for cars");
  LaneGround ground;
  ground.map = std::make_shared<const LaneMap>(std::move(file.lanelets), std::move(file.features));
  ground.surface = surface_of(*ground.map, kCrack, file.areas);
  pave_over_holes(file.junctions, ground.surface);
  ground.outline = std::make_shared<const RoadEdges>(ground.surface.edges);
  ground.projection = file.projection;
  return ground;
}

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
