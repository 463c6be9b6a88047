#pragma once

// When motion across the road may be the start of a change of lane, and not only wandering. A slow
// vehicle turns as far as a fast one to change lanes, but moves sideways less.

#include <algorithm>

#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Whether its slant to the road says where it is going. Below a walking pace, a velocity's
/// direction is mostly the tracker's noise.
inline bool steers_a_course(ObjectKind kind, double speed) {
  constexpr double kWalking = 1.2;  // m/s
  return kind != ObjectKind::kPedestrian && speed > kWalking;
}

/// In m/s across the road, for one of a car's size that goes at `speed` along it.
inline double least_drift(ObjectKind kind, double speed) {
  constexpr double kAtSpeed = 0.3;  // m/s
  constexpr double kNoise = 0.1;    // m/s
  constexpr double kSlant = 0.03;   // rad
  return steers_a_course(kind, speed) ? std::clamp(kSlant * speed, kNoise, kAtSpeed) : kAtSpeed;
}

}  // namespace wayfield
