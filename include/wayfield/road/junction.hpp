#pragma once

#include <optional>
#include <vector>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// Who goes first where two lanes meet, if no light decides it.
enum class Priority {
  kOurs,
  kTheirs,
  kFirstCome,  ///< Both must stop, and go in the order in which they did.
};

/// Where another lanelet crosses or joins ours. Our distances are along our lanelet in a lane map,
/// and along the line in a route.
struct Conflict {
  int other = 0;     ///< Its index in the lane map.
  Interval s;        ///< Where a vehicle on ours is in the way of one on the other.
  Interval other_s;  ///< The same stretch of the other.
  Priority priority = Priority::kOurs;
  bool merges = false;  ///< The two go on as one lane.
  /// The other comes towards ours before the junction, so it may have green at the same time.
  bool oncoming = false;
  /// Where the front of a vehicle on ours waits for the other: at the junction's line or, in a turn
  /// across oncoming traffic, at a place inside.
  double line = 0.0;
};

/// A route's way through a place where lanes meet.
struct Junction {
  Interval s;         ///< From its line to where it is left.
  double turn = 0.0;  ///< The change of heading, positive to the left.
  /// The route had a choice of ways, so a turn is indicated.
  bool forks = false;
  std::optional<int> signal_id;     ///< Of the light at its line.
  std::vector<Conflict> conflicts;  ///< In order of `s`.
};

/// Where people cross a road: a strip from one kerb to the other.
struct Crossing {
  Vec2 from;
  Vec2 to;
  double width = 4.0;
  /// One who waits at the kerb goes first, as at a zebra. One who is on it always does.
  bool walkers_first = true;
  std::optional<int> signal_id;  ///< Of the walkers' light.
};

/// A crossing that a route passes over.
struct RouteCrossing {
  Crossing crossing;
  Interval s;  ///< Where the line is on it.
};

}  // namespace wayfield
