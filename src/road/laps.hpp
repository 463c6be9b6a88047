#pragma once

#include "wayfield/base/error.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// Throws InputError for an endless route that cannot be.
inline void check_laps(const Route& route) {
  if (!route.endless) return;
  if (!route.line.is_closed())
    throw InputError("laps: the route is not a closed loop that ends where it starts");
  if (!route.tight_stretches.empty())
    throw InputError("laps: the loop has a place that the vehicle passes only by a manoeuvre");
  if (route.goal_pose || !route.stop_lines.empty() || !route.junctions.empty() ||
      !route.crossings.empty() || !route.lane_changes.empty() || !route.passenger_stops.empty())
    throw InputError(
        "laps: stop lines, junctions, crossings, stops and a goal pose hold for one lap only");
}

/// Makes the drive end as the vehicle passes the start for the `count`th time, or with 0 never.
inline void set_laps(Route& route, int count) {
  if (count < 0) throw InputError("laps: the number must not be negative");
  route.endless = true;
  check_laps(route);
  route.goals.clear();
  if (count > 0) route.goals.push_back({.s = {count * route.line.length(), kInfinity}});
}

}  // namespace wayfield
