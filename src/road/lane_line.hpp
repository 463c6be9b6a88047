#pragma once

#include <vector>

#include "road/lane_search.hpp"

namespace wayfield {

/// A point of a route's line before it is smoothed.
struct LineStation {
  Vec2 position;
  double tolerance = 0.0;  ///< How far smoothing may move it, m.
  LanePlace lane;          ///< The nearest lane that the route uses.
  int next_lanelet = -1;   ///< The one that the route takes after it.
};

struct LaneLine {
  std::vector<LineStation> stations;  ///< Evenly spaced.
  std::size_t start = 0;
  std::size_t arrival = 0;  ///< Zero if the path has none.
};

/// The centre lines of `path`, with its lane changes blended, and bent into its goal's area.
LaneLine line_along(const LaneMap& map, const LanePath& path, const RouteRequest& request);

}  // namespace wayfield
