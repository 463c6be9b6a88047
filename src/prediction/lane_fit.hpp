#pragma once

#include <span>

#include "wayfield/perception/object.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// Slower than this is a tracker's noise, m/s.
inline constexpr double kStandingSpeed = 0.1;

/// m. A shorter lanelet only joins two others, and its own direction means nothing.
inline constexpr double kShortestLane = 0.6;

/// The unit direction in which the object moves, or faces if it stands.
inline Vec2 course_of(const Object& object) {
  const double speed = norm(object.velocity);
  return speed > kStandingSpeed ? object.velocity / speed : direction(object.pose.yaw);
}

/// In squared standard deviations: how unlikely it is that the object follows this lane.
double misfit(const Object& object, const LanePoint& lane, double offset);

/// In the same unit. Most traffic goes straight on.
inline double turn_odds(const LaneMap& map, int lanelet) {
  return (map[lanelet].for_cars ? 0.0 : 2.0) + 0.5 * std::abs(map.turn(lanelet));
}

struct LaneFit {
  LanePlace place;
  double misfit = kInfinity;
};

using LaneFits = std::array<LaneFit, 24>;

/// The lanelets that the object may be following, the likeliest first.
std::span<LaneFit> fit_to_lanes(const LaneMap& map, const Object& object, LaneFits& fits);

}  // namespace wayfield
