#pragma once

#include "vehicle/pedals.hpp"
#include "wayfield/scene/trajectory.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Whether the next `period` of `trajectory` is harsher than the vehicle's comfort settings, by
/// more than a solver's tolerance. The jolt with which brakes end a stop does not count.
inline bool exceeds_comfort(const Vehicle& vehicle, const Trajectory& trajectory, double period) {
  constexpr double kSlack = 1.1;
  const VehicleState now = as_pedals(trajectory.states.front(), trajectory.gear);
  const Command command = trajectory.command(period);
  const double lateral = square(now.speed) * vehicle.curvature_at(command.steer, now.speed);
  const bool ends_stop = now.accel < 0.0 && command.accel > now.accel && now.speed < -now.accel;
  const double jerk = ends_stop ? 0.0 : (command.accel - now.accel) / period;
  return command.accel > kSlack * vehicle.comfort_accel ||
         -command.accel > kSlack * vehicle.comfort_brake ||
         std::abs(lateral) > kSlack * vehicle.comfort_lateral ||
         std::abs(jerk) > kSlack * vehicle.comfort_jerk;
}

}  // namespace wayfield
