#pragma once

#include <optional>
#include <vector>

#include "wayfield/road/routing.hpp"

namespace wayfield {

/// A way through the lanelet graph.
struct LanePath {
  struct Step {
    int lanelet = 0;
    int side = 0;  ///< kLeft or kRight if it is entered by a lane change.
  };

  /// Where the path meets a goal's area.
  struct Arrival {
    int goal = 0;
    int area = 0;
    std::size_t step = 0;
    Interval
        s;  ///< The stretch of that step's lanelet inside the area, or the place nearest to it.
    double cost = 0.0;  ///< Of the way there, in metres of driving.
  };

  /// A passenger stop, on the lanelet of a step.
  struct Halt {
    std::size_t step = 0;
    double s = 0.0;
    double wait = 0.0;
  };

  std::vector<Step> steps;
  std::vector<Halt> halts;
  std::size_t start_step = 0;  ///< Those before it lie behind the vehicle.
  double start_s = 0.0;
  std::optional<Arrival> arrival;
};

/// How far a route reaches behind its start, where there is road, m.
inline constexpr double kRouteBehind = 20.0;

/// See `find_route`.
LanePath search_lanes(const LaneMap& map, const RouteRequest& request);

/// The rest of `find_route`, for a path that has been found.
RoutingResult route_along(const std::shared_ptr<const LaneMap>& map, const LanePath& path,
                          const std::shared_ptr<const RoadEdges>& outline,
                          const RouteRequest& request);

}  // namespace wayfield
