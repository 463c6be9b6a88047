#pragma once

// Which lane the vehicle has to be in, by when, and where it may change.

#include "road/lane_trace.hpp"
#include "rules/rule.hpp"

namespace wayfield {

/// Of the vehicle, that a change of lane takes from rest.
inline constexpr double kLeastLengths = 3.0;

/// A change of one lane or more that cannot be put off for long.
struct LaneNeed {
  int side = 0;  ///< Zero if there is none.
  int count = 0;
  Interval room;  ///< Where it may be made.
  Interval s;     ///< Where it would be made on an empty road.
  bool is_early =
      false;  ///< There is none, since the vehicle is in the lane that the line makes for.
  bool to_line = true;  ///< It ends in the lane of the route's line, and not at a passenger stop.
};

/// The stretch of the next junction that is not left by `s`; else one at infinity.
Interval junction_from(const Route& route, double s);

/// The next stretch that has to be entered in the lane of the line: a junction, or the goal.
Interval line_needed_from(const Route& route, double s);

/// The way that the vehicle covers in `time` when nothing holds it up, and at least some lengths.
double way_in(const Situation& now, double time);

/// The first stretch within `reach` on which the vehicle may change from `lane` to the one on
/// `side`: outside junctions, and over no solid marking. It is open-ended if it lasts beyond that.
Interval room_beside(const Situation& now, const Lane& lane, int side, double reach);

/// For a vehicle in `lane`, with the `constraints` of the passenger stop. `begun` is the side of
/// the last cycle's need, which then stays one.
LaneNeed need_of(const Situation& now, const Lane& lane, std::span<const Constraint> constraints,
                 int begun);

/// Whether there is time to leave `lane` on `side` and come back, before the route needs it.
bool may_leave(const Situation& now, const Lane& lane, int side);

/// Of the vehicle's centre: where the change has to be done.
double deadline_of(const Situation& now, const LaneNeed& need);

/// From there it can still pull over. It is clear of the junction before, if the room allows.
double waiting_place(const Situation& now, const LaneNeed& need);

/// Whether most of a junction still lies before the room. Who will be beside the vehicle is then
/// not known, and the indicator would mean a turn.
bool is_beyond_junction(const Situation& now, const LaneNeed& need);

}  // namespace wayfield
