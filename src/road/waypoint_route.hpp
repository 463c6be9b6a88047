#pragma once

#include "wayfield/road/waypoints.hpp"

namespace wayfield {

/// The first place at which a body cannot follow a line.
struct Misfit {
  double s = 0.0;
  std::string cause;  ///< With the place, for a person.
};

/// As `route_through`. But on a road whose edges are known, where a manoeuvre may do, it does not
/// refuse a line that the body cannot follow, and sets `misfit`. The line of a lap, whose
/// last waypoint is its first, is closed.
WaypointRoute lay_through(std::vector<Waypoint> waypoints, double accuracy, const Body& body,
                          std::optional<RoadSurface> surface, std::optional<Misfit>& misfit,
                          bool is_lap = false);

}  // namespace wayfield
