#pragma once

#include <vector>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/polygon.hpp"
#include "wayfield/vehicle/state.hpp"

namespace wayfield {

/// Conditions that the vehicle must meet all at once. Unbounded intervals ask nothing.
struct Goal {
  std::vector<Polygon> areas;  ///< The vehicle's centre lies in one of them. Empty: see `s`.
  Interval time;               ///< On the observations' clock, s.
  Interval speed;
  Interval yaw;  ///< Compared modulo a full turn.

  /// A stretch of the route, and offsets from its line. With `areas`, they are a box inside one
  /// area, for planners to aim at. Without, `s` is itself the condition on place.
  Interval s;
  Interval d;

  bool names_place() const { return !areas.empty() || s.low > -kInfinity; }

  /// `progress` is the vehicle's `s` on the route.
  bool met_by(const VehicleState& state, double progress, double now) const;
};

/// Where the vehicle is to come to rest.
struct GoalPose {
  Pose2 pose;                       ///< Of the vehicle's centre.
  double position_tolerance = 0.1;  ///< m
  double yaw_tolerance = 0.05;      ///< rad. From pi on, any heading will do.
  /// The position's tolerance holds at this point of the vehicle, m ahead of its centre: at a plug,
  /// say.
  double measured_at = 0.0;

  /// Whether `state` is within the tolerances, and at rest.
  bool met_by(const VehicleState& state) const;
};

}  // namespace wayfield
