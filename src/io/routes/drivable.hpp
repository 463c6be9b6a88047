#pragma once

#include <functional>
#include <optional>

#include "io/routes/parts.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {

/// The refusal of a route that the vehicle can neither follow nor manoeuvre along.
struct Undrivable : InputError {
  using InputError::InputError;

  /// Where it fails along the line. Empty if it is the start or the goal that is at fault.
  Interval spot = Interval::none();
  Vec2 place;
};

/// The pose of `place`, with the tolerances of the options. Without a yaw, any will do.
GoalPose goal_pose_at(const Place& place, const RouteOptions& options);

/// Makes `route` from `start` the scenario's one task, once it is shown that the vehicle can drive
/// it on `surface`, with manoeuvres where it must. Throws Undrivable, and changes nothing, if not.
void adopt_if_drivable(Route route, const Pose2& start, const RoadSurface& surface,
                       const Vehicle& vehicle, const RouteOptions& options, Scenario& scenario);

/// Runs `lay`. If that throws Undrivable only because reversing is off, the message says so.
void lay_or_advise(const Vehicle& vehicle, const std::function<void(const Vehicle&)>& lay);

}  // namespace wayfield::routes
