#pragma once

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// rad. A lesser change of heading is going straight on.
inline constexpr double kTurning = 0.6;

/// Whether `stop` holds for one who goes on by a lanelet of that `turn`.
inline bool governs(const Lanelet::Stop& stop, double turn) {
  if (std::abs(turn) < kTurning) return stop.straight;
  return turn > 0.0 ? stop.left : stop.right;
}

}  // namespace wayfield
