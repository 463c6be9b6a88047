#pragma once

#include <optional>
#include <vector>

#include "io/maps/map_file.hpp"
#include "io/omissions.hpp"
#include "io/xml_file.hpp"
#include "wayfield/road/lane_map.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield::commonroad {

/// Of a state's speed, acceleration, heading and yaw rate, in SI units.
inline constexpr double kLargestMotion = 1000.0;

/// A rectangle, circle or polygon; or a lorry's tractor or trailer, which are rectangles.
struct Shape {
  Polygon corners;  ///< A circle's lie on it.
  Vec2 centre;
  double radius = 0.0;  ///< Of a circle.
  /// How far its centre, or a trailer's hitch, lies ahead of the obstacle's position.
  double ahead = 0.0;
  std::optional<double> behind_hitch;  ///< Of a trailer's centre.

  /// Its centre and heading, on an obstacle at `pose`.
  Pose2 placed(const Pose2& pose, double hitch_angle) const;
};

Vec2 read_point(const XmlFile& file, pugi::xml_node point);
/// The shapes among the children of `parent`, and in their groups.
std::vector<Shape> read_shapes(const XmlFile& file, pugi::xml_node parent);
/// An exact value or an interval. Unbounded if `node` is null.
Interval read_range(const XmlFile& file, pugi::xml_node node);
/// The same, if its middle is within `most` of zero.
Interval read_range(const XmlFile& file, pugi::xml_node node, double most);

/// The lanelets with their signs, lights and markings.
routes::LaneMapFile read_lanelets(const XmlFile& file, double period, Omissions& unused);
/// Gives the map its lights, and its lanelets, which were read from `nodes`, their speed limits,
/// stops and signs.
void apply_signs(const XmlFile& file, std::span<const pugi::xml_node> nodes, double period,
                 routes::LaneMapFile& map, Omissions& unused);
/// Adds the static and dynamic obstacles to `scenario`.
void read_obstacles(const XmlFile& file, double period, Scenario& scenario);
/// The elements that bear on driving, and that none of the above reads.
void note_unread(const XmlFile& file, Omissions& unused);

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

}  // namespace wayfield::commonroad
