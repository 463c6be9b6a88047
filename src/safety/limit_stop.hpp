#pragma once

#include "vehicle/tyre_fit.hpp"

namespace wayfield {

/// One step of a stop from the limit of grip. Braking unloads the rear, so the wheels are turned
/// for the yaw rate that `curvature` needs, and the brakes get what the turn leaves of the grip.
inline VehicleState brake_at_limit(const Vehicle& vehicle, const TyreFit& tyres,
                                   const VehicleState& state, double accel, double curvature,
                                   double step) {
  constexpr double kTurningShare = 0.92;  // Of the grip.
  constexpr double kLeastSpare = 0.3;
  constexpr double kLeastBraking = 0.1;  // Of the grip.
  constexpr double kAnswer = 0.8;        // Of the yaw rate's error, in a step.
  constexpr double kNudge = 0.01;        // rad
  const double speed = state.speed;
  const double most = kTurningShare * vehicle.grip / square(speed);
  curvature = std::clamp(curvature, -most, most);
  const double turning = speed * std::max(std::abs(speed * curvature), std::abs(state.yaw_rate));
  accel *= std::sqrt(
      std::max(1.0 - square(turning / (kTurningShare * vehicle.grip)), square(kLeastSpare)));
  accel = std::max(accel, -std::max(tyres.braking_left(vehicle, turning / kTurningShare),
                                    kLeastBraking * vehicle.grip));
  accel = std::max(limited(vehicle, state, {accel, state.steer}, step).accel, -speed / step);

  const Vehicle loaded = tyres.loaded(vehicle, state, accel);
  const VehicleState held = obey(loaded, state, {accel, state.steer}, step);
  const double gain =
      (obey(loaded, state, {accel, state.steer + kNudge}, step).yaw_rate - held.yaw_rate) / kNudge;
  const double wanted = mix(state.yaw_rate, held.speed * curvature, kAnswer);
  const double steer = state.steer + (wanted - held.yaw_rate) / gain;
  return obey(loaded, state, limited(vehicle, state, {accel, steer}, step), step);
}

}  // namespace wayfield
