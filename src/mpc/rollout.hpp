#pragma once

// Makes trajectories that the vehicle can drive, by driving its model.

#include "wayfield/scene/trajectory.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Drives `trajectory` again from its first command that an optimiser left beyond the grip or the
/// power.
void keep_within_grip(const Vehicle& vehicle, Trajectory& trajectory);

/// Drives the vehicle's model from `start` after `reference`, within its limits.
void track(const Vehicle& vehicle, const VehicleState& start, const Trajectory& reference,
           Trajectory& driven);

}  // namespace wayfield
