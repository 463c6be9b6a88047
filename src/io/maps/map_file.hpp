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
};

/// Of a map that was built in code. Throws InputError for links that do not fit its shapes.
LaneMapFile completed_map(std::vector<Lanelet> lanelets, MapFeatures features);
LaneMapFile read_lanelet2(const std::filesystem::path& path);
LaneMapFile read_commonroad_map(const std::filesystem::path& path);

}  // namespace wayfield::routes
