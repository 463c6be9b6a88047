#pragma once

#include <optional>
#include <vector>

#include "io/xml_file.hpp"
#include "wayfield/road/lane_map.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield::commonroad {

/// Of a state's speed, acceleration, heading and yaw rate, in SI units.
inline constexpr double kLargestMotion = 1000.0;

/// A rectangle, circle or polygon.
struct Shape {
  Polygon corners;  ///< A circle's lie on it.
  Vec2 centre;
  double radius = 0.0;  ///< Of a circle.
};

Vec2 read_point(const XmlFile& file, pugi::xml_node point);
/// The shapes among the children of `parent`.
std::vector<Shape> read_shapes(const XmlFile& file, pugi::xml_node parent);
/// An exact value or an interval. Unbounded if `node` is null.
Interval read_range(const XmlFile& file, pugi::xml_node node);
/// The same, if its middle is within `most` of zero.
Interval read_range(const XmlFile& file, pugi::xml_node node, double most);

/// The lanelets with their signs. Adds the traffic lights and the markings to `scenario`.
std::vector<Lanelet> read_lanelets(const XmlFile& file, double period, Scenario& scenario);
/// Adds the static and dynamic obstacles to `scenario`.
void read_obstacles(const XmlFile& file, double period, Scenario& scenario);

}  // namespace wayfield::commonroad
