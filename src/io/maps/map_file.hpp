#pragma once

#include "io/routes/parts.hpp"

namespace wayfield::routes {

/// What the readers of lane maps give.
struct LaneMapFile {
  /// One that is not one-way is here twice, under the same id.
  std::vector<Lanelet> lanelets;
  MapFeatures features;
  std::vector<Polyline> markings;
  Projection projection;
  std::vector<std::string> notes;
  std::vector<Polygon> areas;      ///< Road, besides the rows of lanes.
  std::vector<Polygon> junctions;  ///< What lanes enclose within one of these is road too.
  std::vector<TrafficLight> lights;
  std::vector<Actor> obstacles;  ///< What stands on or beside the road.
};

/// A walkers' lanelet as a strip from its beginning to its end. Nothing if it has no size.
inline std::optional<Crossing> crossing_along(const Polyline& left, const Polyline& right) {
  const Vec2 from = mix(left.front(), right.front(), 0.5);
  const Vec2 to = mix(left.back(), right.back(), 0.5);
  const Vec2 across = mix(left.front() - right.front(), left.back() - right.back(), 0.5);
  const double width = std::abs(cross(normalized(to - from), across));
  return from != to && width > 0.0 ? std::optional(Crossing{from, to, width}) : std::nullopt;
}

/// For a file that does not say: whether oncoming lanes clearly lie on the right, for the most
/// part.
bool seems_to_keep_left(std::span<const Lanelet> lanelets);

/// Of a map that was built in code. Throws InputError for links that do not fit its shapes.
LaneMapFile completed_map(std::vector<Lanelet> lanelets, MapFeatures features);
LaneMapFile read_lanelet2(const std::filesystem::path& path);
LaneMapFile read_commonroad_map(const std::filesystem::path& path);

}  // namespace wayfield::routes
