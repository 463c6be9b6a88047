#include "wayfield/io/route_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/omissions.hpp"
#include "io/routes/parts.hpp"
#include "io/sumo/network.hpp"
#include "io/yaml_node.hpp"
#include "wayfield/io/road_map.hpp"

namespace wayfield {
namespace routes {
namespace {

namespace fs = std::filesystem;

std::string_view smaller_presets(std::string_view cause, const Vehicle& vehicle) {
  const auto says = [&](const char* words) { return cause.find(words) != std::string_view::npos; };
  if (!(says("vehicle of") || says("vehicle needs")) || says("reverse_speed")) return "";
  if (vehicle.width > Vehicle::preset("golf-cart").width)
    return "; for a smaller one, --set vehicle.preset=golf-cart, or racer for 1:10 scale";
  return vehicle.width > Vehicle::preset("racer").width
             ? "; for 1:10 scale, --set vehicle.preset=racer"
             : "";
}

/// Runs work whose errors do not name the file.
template <class Work>
void within_file(const fs::path& path, const Vehicle& vehicle, Work work) {
  try {
    work();
  } catch (const InputError& error) {
    throw file_error(path.string(), with_smaller_presets(error.what(), vehicle));
  }
}

bool is_yaml(const std::string& extension) { return extension == ".yaml" || extension == ".yml"; }
bool is_geojson(const std::string& extension) {
  return extension == ".geojson" || extension == ".json";
}

void note_idle_flags(const std::string& extension, const RouteOptions& options,
                     std::vector<std::string>& notes) {
  const bool is_map = extension == ".osm" || extension == ".xodr" || extension == ".xml" ||
                      extension == ".gz" || is_yaml(extension);
  const bool is_table = !is_map && extension != ".gpx" && !is_geojson(extension);
  Omissions unused;
  if (is_map && options.width > 0.0) unused.add("--width, since a map has its own edges");
  if (is_map && !options.map.empty()) unused.add("--map, since the input is a map itself");
  if (!is_table && !(options.columns + options.speed_unit + options.angle_unit).empty())
    unused.add("--columns, --speed-unit and --angle-unit, which are for tables");
  if (options.goal.empty() && !options.goal_tolerance.empty())
    unused.add("--goal-tolerance, since there is no --goal");
  unused.add_warnings(notes);
}

}  // namespace

Scenario scenario_named_after(const fs::path& path) {
  const fs::path unpacked = lower_case(path.extension().string()) == ".gz" ? path.stem() : path;
  return {.name = unpacked.stem().string(),
          .description = "The route of " + path.filename().string()};
}

std::string with_smaller_presets(std::string_view cause, const Vehicle& vehicle) {
  return std::string(cause).append(smaller_presets(cause, vehicle));
}

}  // namespace routes

bool is_route_file(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (routes::is_yaml(extension)) return YamlNode::read(path).find("image").has_value();
  return sumo::is_network(path) || extension == ".csv" || extension == ".tsv" ||
         extension == ".txt" || extension == ".dat" || extension == ".gpx" || extension == ".osm" ||
         extension == ".xodr" || routes::is_geojson(extension);
}

Scenario read_route_scenario(const std::filesystem::path& path, const RouteOptions& options,
                             const Vehicle& vehicle) {
  using namespace routes;
  if (!Interval{0.0, limits::kRoadWidth}.contains(options.width))
    throw InputError(fmt::format("--width: must be between 0 and {} m", limits::kRoadWidth));
  const std::string extension = lower_case(path.extension().string());
  const bool has_lanes = extension == ".osm" || extension == ".xodr" || sumo::is_network(path);
  if (!has_lanes && !options.via.empty()) throw file_error(path.string(), "via: needs a lane map");
  Scenario scenario = scenario_named_after(path);
  if (has_lanes) {
    scenario = RoadMap::read(path).scenario(options, vehicle);
  } else if (is_yaml(extension)) {
    OccupancyGrid grid = read_occupancy_map(path, scenario.notes);
    within_file(path, vehicle, [&] { route_on_grid(std::move(grid), options, vehicle, scenario); });
  } else {
    const WaypointFile file = extension == ".gpx"     ? read_gpx(path)
                              : is_geojson(extension) ? read_geojson(path)
                                                      : read_waypoint_table(path, options);
    std::optional<OccupancyGrid> grid;
    if (!options.map.empty()) grid = read_occupancy_map(options.map, scenario.notes);
    within_file(path, vehicle,
                [&] { route_on_waypoints(file, std::move(grid), options, vehicle, scenario); });
  }
  note_idle_flags(extension, options, scenario.notes);
  return scenario;
}

Route read_route(const std::filesystem::path& path, const RouteOptions& options,
                 const Vehicle& vehicle) {
  return std::move(read_route_scenario(path, options, vehicle).tasks[0].route);
}

}  // namespace wayfield
