#include "wayfield/io/route_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/file.hpp"
#include "io/omissions.hpp"
#include "io/routes/parts.hpp"
#include "io/yaml_node.hpp"
#include "road/waypoint_log.hpp"

namespace wayfield {
namespace routes {
namespace {

namespace fs = std::filesystem;

/// Runs work whose errors do not name the file.
template <class Work>
void within_file(const fs::path& path, Work work) {
  try {
    work();
  } catch (const InputError& error) {
    const std::string_view cause = error.what();
    const bool size = cause.find("vehicle of") != std::string_view::npos ||
                      cause.find("vehicle needs") != std::string_view::npos;
    throw file_error(
        path.string(),
        std::string(cause) +
            (size ? "; for a smaller one, --set vehicle.preset=golf-cart, or racer for 1:10 scale"
                  : ""));
  }
}

/// Of the waypoints about equally near, the first; for a start with a yaw, one that leads that way.
int waypoint_near(const WaypointGraph& graph, const Place& place, const char* flag) {
  constexpr double kFarthest = 50.0;  // m
  std::pair<double, int> best{kInfinity, 0};
  for (int i = 0; i < std::ssize(graph.waypoints); ++i) {
    const Vec2 position = graph.waypoints[i].position;
    const auto leads_on = [&](int next) {
      return dot(graph.waypoints[next].position - position, direction(place.yaw.value_or(0.0))) >
             0.0;
    };
    if (!place.yaw || graph.successors[i].empty() ||
        std::ranges::any_of(graph.successors[i], leads_on)) {
      best = std::min(best, {norm(position - place.position), i});
    }
  }
  if (best.first > kFarthest)
    throw InputError(fmt::format("{}: no waypoint is within {} m of it", flag, kFarthest));
  return best.second;
}

/// By default from the first waypoint to the last, or once round if the last leads to the first.
std::vector<Waypoint> chosen_way(const WaypointFile& file, const RouteOptions& options,
                                 std::vector<std::string>& notes) {
  const WaypointGraph& graph = file.graph;
  const std::optional<Place> start = parse_place(options.start, "--start", file.projection);
  const std::optional<Place> goal = parse_place(options.goal, "--goal", file.projection);
  const int from = start ? waypoint_near(graph, *start, "--start") : 0;
  int to =
      goal ? waypoint_near(graph, *goal, "--goal") : static_cast<int>(graph.waypoints.size()) - 1;
  if (!goal && graph.successors.back() == std::vector{0}) {
    to = from;
    notes.emplace_back("The route is a closed loop, and is driven once round.");
  }
  std::vector<Waypoint> way = graph.way(from, to);
  if (way.empty())
    throw InputError("no way leads from the start to the goal in the waypoints' direction");
  if (options.width > 0.0) {
    for (Waypoint& waypoint : way) waypoint.edges = {-0.5 * options.width, 0.5 * options.width};
  }
  return way;
}

/// The free ground that is joined to `point`.
void keep_around(Vec2 point, OccupancyGrid& grid) {
  const int cell = grid.free_cell_at(point);
  if (cell < 0)
    throw InputError(fmt::format("the start at ({:.1f}, {:.1f}) is not on the map's free ground",
                                 point.x, point.y));
  grid.keep_joined_to(cell);
}

void adopt(WaypointRoute laid, Scenario& scenario) {
  const LinePoint start = laid.route.line.at(0.0);
  scenario.notes.insert(scenario.notes.end(), laid.notes.begin(), laid.notes.end());
  scenario.surface = std::move(laid.surface.pieces);
  scenario.road_edges = std::move(laid.surface.edges);
  scenario.tasks.push_back({.route = std::move(laid.route),
                            .start = {.position = start.position, .yaw = start.heading}});
}

/// The cell with room for the vehicle that is nearest to the map frame's origin, where mapping
/// began.
Vec2 natural_start(const OccupancyGrid& grid, const Body& body) {
  const std::vector<float> room = grid.clearances();
  const auto merit = [&](int cell) {
    return std::min<double>(room[cell], body.width) - 1e-3 * norm(grid.centre_of(cell));
  };
  int best = 0;
  for (int cell = 1; cell < std::ssize(room); ++cell) {
    if (room[cell] > 0.0F && merit(cell) > merit(best)) best = cell;
  }
  return grid.centre_of(best);
}

/// Three times what the route takes at its speed limits or the cruising speed, if that is lower.
double time_allowed(const Route& route, const Vehicle& vehicle) {
  double seconds = 20.0;
  for (const RoadSection& section : route.sections) {
    seconds += route.line.length() / route.sections.size() /
               std::min({section.speed_limit, vehicle.cruise_speed, vehicle.max_speed});
  }
  return std::min(3.0 * seconds, limits::kDuration);
}

bool is_yaml(const std::string& extension) { return extension == ".yaml" || extension == ".yml"; }
bool is_geojson(const std::string& extension) {
  return extension == ".geojson" || extension == ".json";
}

void note_idle_flags(const std::string& extension, const RouteOptions& options,
                     std::vector<std::string>& notes) {
  const bool is_map = extension == ".osm" || is_yaml(extension);
  const bool is_table = !is_map && extension != ".gpx" && !is_geojson(extension);
  Omissions unused;
  if (is_map && options.width > 0.0) unused.add("--width, since a map has its own edges");
  if (is_map && !options.map.empty()) unused.add("--map, since the input is a map itself");
  if (!is_table && !(options.columns + options.speed_unit + options.angle_unit).empty())
    unused.add("--columns, --speed-unit and --angle-unit, which are for tables");
  unused.add_warnings(notes);
}

}  // namespace

void route_on_waypoints(const WaypointFile& file, std::optional<OccupancyGrid> grid,
                        const RouteOptions& options, const Body& body, Scenario& scenario) {
  scenario.notes.insert(scenario.notes.end(), file.notes.begin(), file.notes.end());
  file.projection.add_note(scenario.notes);
  std::vector<Waypoint> way = chosen_way(file, options, scenario.notes);
  std::optional<RoadSurface> surface;
  if (grid) {
    keep_around(way[0].position, *grid);
    for (std::size_t i = 1; i < way.size(); ++i) {
      const std::array span{0.0, std::min(norm(way[i].position - way[i - 1].position),
                                          grid->resolution * (grid->rows + grid->columns))};
      for (const Between step : even_places(span, grid->resolution)) {
        const Vec2 point =
            way[i - 1].position + step.of(span) * normalized(way[i].position - way[i - 1].position);
        if (grid->free_cell_at(point) >= 0) continue;
        throw InputError(fmt::format("at {}, the route leaves the free ground of {}",
                                     place_of({.position = point, .label = way[i].label}),
                                     options.map));
      }
    }
    surface = grid->surface();
  }
  constexpr double kGpsAccuracy = 0.5;  // m
  const double accuracy =
      std::max(0.1 * body.width, file.projection.geographic() ? kGpsAccuracy : 0.0);
  adopt(route_through(std::move(way), accuracy, body, std::move(surface)), scenario);
}

void route_on_grid(OccupancyGrid grid, const RouteOptions& options, const Body& body,
                   Scenario& scenario) {
  const std::optional<Place> given = parse_place(options.start, "--start", Projection());
  const std::optional<Place> goal = parse_place(options.goal, "--goal", Projection());
  if (!given && grid.free_cell_at({}) >= 0) keep_around({}, grid);
  const Place start = given ? *given : Place{natural_start(grid, body)};
  keep_around(start.position, grid);
  std::vector<Waypoint> way;
  for (const Vec2 point : way_across(grid, body, start.position, start.yaw,
                                     goal ? std::optional(goal->position) : std::nullopt)) {
    way.push_back({point});
  }
  // Leaves room for the body's rear.
  if (!given)
    way.erase(way.begin(), way.begin() + std::min<std::size_t>(0.5 * body.length / grid.resolution,
                                                               way.size() / 4));
  if (!given)
    scenario.notes.push_back(fmt::format("Without --start, it starts near the map's origin, at {}.",
                                         place_of(way.front())));
  if (!goal)
    scenario.notes.push_back(fmt::format(
        "Without --goal, it drives to the farthest place with room, {}.", place_of(way.back())));
  WaypointRoute laid = route_through(std::move(way), std::max(0.3 * body.width, grid.resolution),
                                     body, grid.surface());
  laid.notes = {fmt::format("The line is {:.0f} m long. Unknown cells count as blocked.",
                            laid.route.line.length())};
  adopt(std::move(laid), scenario);
}

}  // namespace routes

bool is_route_file(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (routes::is_yaml(extension)) return YamlNode::read(path).find("image").has_value();
  return extension == ".csv" || extension == ".tsv" || extension == ".txt" || extension == ".dat" ||
         extension == ".gpx" || extension == ".osm" || routes::is_geojson(extension);
}

Scenario read_route_scenario(const std::filesystem::path& path, const RouteOptions& options,
                             const Vehicle& vehicle) {
  using namespace routes;
  if (!Interval{0.0, limits::kRoadWidth}.contains(options.width))
    throw InputError(fmt::format("--width: must be between 0 and {} m", limits::kRoadWidth));
  const Body body{vehicle.length, vehicle.width, vehicle.rear_axle, vehicle.max_curvature()};
  const std::string extension = lower_case(path.extension().string());
  Scenario scenario{.name = path.stem().string(),
                    .description = "The route of " + path.filename().string()};
  if (extension == ".osm") {
    Lanelet2File file = read_lanelet2(path);
    within_file(path, [&] { route_on_lanelets(std::move(file), options, body, scenario); });
  } else if (is_yaml(extension)) {
    OccupancyGrid grid = read_occupancy_map(path, scenario.notes);
    within_file(path, [&] { route_on_grid(std::move(grid), options, body, scenario); });
  } else {
    const WaypointFile file = extension == ".gpx"     ? read_gpx(path)
                              : is_geojson(extension) ? read_geojson(path)
                                                      : read_waypoint_table(path, options);
    std::optional<OccupancyGrid> grid;
    if (!options.map.empty()) grid = read_occupancy_map(options.map, scenario.notes);
    within_file(path, [&] { route_on_waypoints(file, std::move(grid), options, body, scenario); });
  }
  note_idle_flags(extension, options, scenario.notes);
  scenario.tasks[0].end_time = time_allowed(scenario.tasks[0].route, vehicle);
  return scenario;
}

Route read_route(const std::filesystem::path& path, const RouteOptions& options,
                 const Vehicle& vehicle) {
  return std::move(read_route_scenario(path, options, vehicle).tasks[0].route);
}

}  // namespace wayfield
