#pragma once

#include <optional>
#include <string_view>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// Why the vehicle does what it does. Compare these, and never a reason's words.
enum class Reason {
  kUnstated,  ///< A planner of your own gave none.
  // The driver's choices.
  kCruising,
  kRoadAhead,  ///< Slowing for a bend or a lower limit.
  kUnseenGround,
  kMovingLeft,
  kMovingRight,
  kFollowing,
  kGivingWay,
  kObstacle,
  kBlocked,
  kGoalTime,
  kTightSpot,
  kRouteEnd,
  // Traffic rules. With Status::kOverruled, the plan would have broken this one.
  kRedLight,
  kYellowLight,
  kUnknownLight,
  kStopSign,
  kSpeedLimit,
  kLaneDirection,
  kQueue,
  // The supervisor's and the watchdog's.
  kNoPlan,
  kBeyondLimits,
  kOffRoad,
  kCollision,
  kNoStopLeft,
  kTrafficAhead,
  kNoClearPlan,
  kBadInput,  ///< Not finite, stale or late; or a pose or a lidar that cannot be trusted.
  // The driver's again.
  kBlindCorner,  ///< Slowing where someone may step out from behind something tall.
  // Those of manoeuvres.
  kPlanning,  ///< Held at rest while a manoeuvre is planned.
  kManoeuvring,
  kBackingUp,  ///< To get room to pull out.
  kNoWay,      ///< No manoeuvre leads on. It keeps trying.
  kAtGoal,
  // Traffic rules again.
  kRightOfWay,  ///< Waiting for a gap in traffic that has priority.
  kAllWayStop,  ///< Waiting for one who stopped first.
  kCrossing,
  kCyclist,       ///< Letting one pass before a turn.
  kNoRoomBeyond,  ///< A junction or crossing could not be left.
  kBlockedView,
  kStandOff,    ///< Edging on, since everyone waits.
  kLaneChange,  ///< Looking for a gap in a lane that the route needs.
  kMissedTurn,  ///< The route's lane was not reached. See `Pilot::find_another_way`.
  kPassengerStop,
};

/// The enumerator in snake case: "red_light".
std::string_view name_of(Reason reason);
/// For a person: "stopping at a red light". A string literal.
std::string_view describe(Reason reason);

/// A reason, and the thing that binds.
struct Cause {
  Reason code = Reason::kUnstated;
  std::optional<int> id;      ///< Of the signal for a light, and else of the object.
  std::optional<Vec2> place;  ///< Of the object or the rule's line, in the world frame.

  bool operator==(const Cause&) const = default;
};

}  // namespace wayfield
