#pragma once

// When motion across the road may be the start of a change of lane, and not only wandering. A slow
// vehicle turns as far as a fast one to change lanes, but moves sideways less.

#include <algorithm>

#include "wayfield/prediction/forecast.hpp"

namespace wayfield {

/// Whether its slant to the road says where it is going, at `speed` along the road. Below a walking
/// pace, a velocity's direction is mostly the tracker's noise.
inline bool steers_a_course(const Forecast& forecast, double speed) {
  constexpr double kWalking = 1.2;  // m/s
  return forecast.kind != ObjectKind::kPedestrian && speed > kWalking;
}

/// In m/s across the road, for one of a car's size.
inline double least_drift(const Forecast& forecast, double speed) {
  constexpr double kAlways = 0.3;  // m/s
  constexpr double kNever = 0.1;   // m/s
  constexpr double kSlant = 0.03;  // rad
  if (!steers_a_course(forecast, speed)) return kAlways;
  return std::clamp(std::max(kSlant * speed, 2.0 * forecast.velocity_noise), kNever, kAlways);
}

}  // namespace wayfield
