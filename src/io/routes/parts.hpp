#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "road/occupancy.hpp"
#include "wayfield/io/route_file.hpp"
#include "wayfield/road/waypoints.hpp"

namespace wayfield::routes {

/// Turns a file's coordinates into metres: as they are, or latitude and longitude into east and
/// north of the first place that it is given.
class Projection {
 public:
  explicit Projection(bool geographic = false) : geographic_(geographic) {}

  bool geographic() const { return geographic_; }
  /// Nothing for a coordinate out of range.
  std::optional<Vec2> operator()(double first, double second);
  void add_note(std::vector<std::string>& notes) const;

 private:
  bool geographic_;
  std::optional<Vec2> origin_;
};

/// The value of --start or --goal.
struct Place {
  Vec2 position;
  std::optional<double> yaw;
};

/// Nothing for empty text. Throws InputError, naming `flag`.
std::optional<Place> parse_place(const std::string& text, const char* flag, Projection projection);

struct WaypointFile {
  WaypointGraph graph;
  Projection projection;
  std::vector<std::string> notes;
};

WaypointFile read_waypoint_table(const std::filesystem::path& path, const RouteOptions& options);
WaypointFile read_gpx(const std::filesystem::path& path);
WaypointFile read_geojson(const std::filesystem::path& path);

/// The grid that a ROS map's YAML file describes. Unknown cells are not free.
OccupancyGrid read_occupancy_map(const std::filesystem::path& path,
                                 std::vector<std::string>& notes);

/// Blocks all ground that is not joined to `point`, the start. Throws InputError if that is
/// blocked.
void keep_around(Vec2 point, OccupancyGrid& grid);

struct LaneMapFile {
  /// Those that cars may use. One that is not one-way is here twice, under the same id.
  std::vector<Lanelet> lanelets;
  std::vector<Polyline> markings;
  Projection projection;
  std::vector<std::string> notes;
  std::vector<Polygon> areas;      ///< Road, besides the rows of lanes.
  std::vector<Polygon> junctions;  ///< What lanes enclose within one of these is road too.
  std::vector<TrafficLight> lights;
};

LaneMapFile read_lanelet2(const std::filesystem::path& path);

/// What to ask the router for the options' start and goal; nothing if no route joins them.
std::optional<RouteRequest> request_on_lanelets(const LaneMap& map, const Projection& projection,
                                                const RouteOptions& options, const Body& body,
                                                const std::vector<int>& closed = {});

/// Sets the scenario's road and its task's route and start. Its errors do not name the file.
void route_on_lanelets(LaneMapFile file, const RouteOptions& options, const Vehicle& vehicle,
                       Scenario& scenario);

/// Likewise, along waypoints. `grid`, if given, is the ground on which they may be driven.
void route_on_waypoints(const WaypointFile& file, std::optional<OccupancyGrid> grid,
                        const RouteOptions& options, const Vehicle& vehicle, Scenario& scenario);
/// Likewise, across free ground.
void route_on_grid(OccupancyGrid grid, const RouteOptions& options, const Vehicle& vehicle,
                   Scenario& scenario);

}  // namespace wayfield::routes
