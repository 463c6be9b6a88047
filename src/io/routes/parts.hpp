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
  Projection() = default;
  explicit Projection(bool geographic) : geographic_(geographic) {}

  bool geographic() const { return geographic_; }
  /// Nothing for a coordinate out of range.
  std::optional<Vec2> operator()(double first, double second);
  void add_note(std::vector<std::string>& notes) const;

 private:
  bool geographic_ = false;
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

/// An empty one, for the route of the file.
Scenario scenario_named_after(const std::filesystem::path& path);

/// Adds to a refusal that blames the vehicle's size the presets that are smaller.
std::string with_smaller_presets(std::string_view cause, const Vehicle& vehicle);

/// Sets the scenario's road and its task's route and start, along waypoints. `grid`, if given, is
/// the ground on which they may be driven. Its errors do not name the file.
void route_on_waypoints(const WaypointFile& file, std::optional<OccupancyGrid> grid,
                        const RouteOptions& options, const Vehicle& vehicle, Scenario& scenario);
/// Likewise, across free ground.
void route_on_grid(OccupancyGrid grid, const RouteOptions& options, const Vehicle& vehicle,
                   Scenario& scenario);

}  // namespace wayfield::routes
