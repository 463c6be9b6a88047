#pragma once

// Whether a lane has room for the vehicle, and how to get level with a gap that has.

#include "rules/lanes/road_users.hpp"

namespace wayfield {

/// A strip of road that the vehicle means to move into.
struct Merge {
  Interval across;     ///< As `RoadUser::across`. It holds those whose middle is in it.
  double delay = 0.0;  ///< s until the move begins. Negative once it has.
  /// From 0 to 1: how much less room will do, and how much harder a follower may have to brake.
  double boldness = 0.0;

  bool holds(const RoadUser& user) const {
    return across.contains(user.across.middle()) || across.contains(user.next_across);
  }
};

/// Whether nobody would have to brake hard for the move, the vehicle included. What is parked is
/// left to the planner.
bool has_gap(const Situation& now, const Merge& merge);

struct Gap {
  std::optional<int> leader;  ///< Empty for the one ahead of everybody.
  double speed = kInfinity;   ///< At which to drive now, so as to get level with it.
};

/// The gap that is the soonest to get level with before `until`, with a leaning to `last`.
std::optional<Gap> choose_gap(const Situation& now, const Merge& merge, double until,
                              const std::optional<Gap>& last);

/// The next thing that stands in the lane `steps` to the left, if it is parked and near; else null.
const RoadUser* parked_in(const Situation& now, const Lane& lane, int steps);

/// Whether the one ahead leaves too little room to get out from behind them.
bool is_boxed_in(const Situation& now);

/// Whether someone has stopped beside the way through a junction, where no lanes are marked, and
/// must be steered round.
bool is_obstructed_in_junction(const Situation& now);

}  // namespace wayfield
