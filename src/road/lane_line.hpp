#pragma once

#include <vector>

#include "road/lane_search.hpp"

namespace wayfield {

/// A point of a route's line before it is smoothed.
struct LineStation {
  Vec2 position;
  double tolerance = 0.0;  ///< How far smoothing may move it, m.
  LanePlace lane;          ///< The nearest lane that the route uses.
  double along = 0.0;      ///< How far along the path, m.
};

/// The part of a route that is on one lanelet.
struct Leg {
  int lanelet = 0;
  Interval own;  ///< Along the lanelet.
  Interval s;    ///< Along the route.
};

/// Its distances are along the path, as the stations' are.
struct LaneLine {
  std::vector<LineStation> stations;  ///< Evenly spaced.
  std::vector<Leg> legs;
  std::vector<RouteLaneChange> changes;
  std::vector<PassengerStop> halts;
  std::size_t start = 0;
  std::size_t arrival = 0;  ///< Zero if the path has none.
};

/// The centre lines of `path`, with its lane changes blended, and bent into its goal's area.
LaneLine line_along(const LaneMap& map, const LanePath& path, const RouteRequest& request);

}  // namespace wayfield
