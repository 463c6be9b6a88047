#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "wayfield/planners/freespace_config.hpp"
#include "wayfield/sim/scenario.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// A place on a lane map that a route must pass.
struct Via {
  std::string place;  ///< A passenger stop's name, or as `RouteOptions::start`.
  /// Seconds to halt there for passengers; infinite until released. If not set, the vehicle halts
  /// only at a passenger stop, until released.
  std::optional<double> wait;
};

/// What a route file or map does not say for itself. Empty: work it out, or do without.
struct RouteOptions {
  /// A table's columns in order, such as "time,lat,lon,-,speed". "-" skips one.
  std::string columns;
  std::string speed_unit;  ///< "m/s", "km/h", "mph", or "none" to leave the speeds out.
  std::string angle_unit;  ///< "rad" or "deg".
  double width = 0.0;      ///< Of the road, m, in place of the file's widths.
  /// "X,Y" in the file's own coordinates, "X,Y,YAW" with a heading in radians, or a lanelet's id.
  std::string start;
  std::string goal;
  std::string map;             ///< A ROS occupancy map that gives a route's drivable area.
  std::string goal_tolerance;  ///< "METRES" or "METRES,RADIANS".
  FreespaceConfig freespace;   ///< The pilot's, with which the route's manoeuvres are tried out.
  std::vector<Via> via;        ///< In order.
  /// Of a closed loop: the drive ends as the vehicle passes the start for that time, or with 0
  /// never. If not set, it stops after one.
  std::optional<int> laps;
};

/// Whether the file is of a kind that `read_route_scenario` takes: a table, GPX, GeoJSON, a
/// Lanelet2 map or the YAML of a ROS occupancy map.
bool is_route_file(const std::filesystem::path& path);

/// A drive from rest along the file's route, on a line laid for `vehicle`. Its notes say what was
/// assumed. Throws InputError, also for a route that the vehicle cannot drive.
Scenario read_route_scenario(const std::filesystem::path& path, const RouteOptions& options = {},
                             const Vehicle& vehicle = {});

/// The route of `read_route_scenario`.
Route read_route(const std::filesystem::path& path, const RouteOptions& options = {},
                 const Vehicle& vehicle = {});

}  // namespace wayfield
