#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "wayfield/road/routing.hpp"

namespace wayfield {

struct Waypoint {
  Vec2 position;
  double speed_limit = kInfinity;
  Interval edges;  ///< Offsets of the road's right and left edge; unbounded if not known.
  int label = 0;   ///< Names it in messages: its line in a file.
};

/// An offline map: waypoints, and for each the indices of those that may follow it.
struct WaypointGraph {
  std::vector<Waypoint> waypoints;
  std::vector<std::vector<int>> successors;

  /// Each leads to the next. If the last lies just before the first, it leads to the first.
  static WaypointGraph chain(std::vector<Waypoint> waypoints);

  /// The shortest way between two waypoints; from one to itself, a lap. Empty if there is none.
  std::vector<Waypoint> way(int from, int to) const;
};

struct WaypointRoute {
  Route route;
  RoadSurface surface;
  std::vector<std::string> notes;  ///< What was dropped, bridged and assumed, for a person.
  double largest_move = 0.0;       ///< From the line to the farthest waypoint that was kept, m.
};

/// A line that `body` can drive, near `waypoints`, which may be a raw log that loops or crosses
/// itself and is good to about `accuracy` metres. The road is `surface` if one is given, or else as
/// wide as the waypoints say, or else one lane. Throws InputError, with the place, where the
/// vehicle would have to reverse, cannot take a bend or does not fit.
WaypointRoute route_through(std::vector<Waypoint> waypoints, double accuracy, const Body& body,
                            std::optional<RoadSurface> surface = std::nullopt);

}  // namespace wayfield
