#pragma once

// Steering along a path: feedforward from it, and feedback on the errors from it.

#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// The state of a vehicle whose centre corners steadily along `course`, in radians.
VehicleState cornering_state(const Vehicle& vehicle, Vec2 position, double course, double curvature,
                             double speed);

/// The wheel angle that brings `state` onto the path through `beside`, whose own wheel angle one
/// step further on is `feedforward`.
double steer_towards(const Vehicle& vehicle, const VehicleState& state, const VehicleState& beside,
                     double feedforward);

inline constexpr double kGripShare = 0.97;

/// `wanted` within the vehicle's limits and a `share` of its friction circle.
Command within_grip(const Vehicle& vehicle, const VehicleState& state, Command wanted, double step,
                    double share = kGripShare);

}  // namespace wayfield
