#pragma once

#include <array>
#include <optional>

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// The lanelet that `point` lies on and that runs best along `tangent`. Does not allocate.
inline std::optional<LanePlace> lanelet_under(const LaneMap& map, Vec2 point, Vec2 tangent) {
  constexpr double kReach = 3.0;  // m
  std::array<LanePlace, 24> room;
  std::optional<LanePlace> best;
  double least = kInfinity;
  for (const LanePlace& place : map.near(point, kReach, room)) {
    const double along = dot(map.at(place.lanelet, place.s).tangent, tangent);
    const double outside = Interval{0.0, map.length(place.lanelet)}.distance(place.s);
    const double misfit = std::abs(place.d) + 4.0 * outside + 10.0 * (1.0 - along);
    if (along < 0.5 || misfit >= least) continue;
    least = misfit;
    best = place;
  }
  return best;
}

}  // namespace wayfield
