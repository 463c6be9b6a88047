#include "prediction/lane_fit.hpp"

#include <algorithm>

namespace wayfield {
namespace {

/// As a misfit: how unlikely it is that one at `speed` takes the turn that a lanelet begins.
double haste_odds(const LaneMap& map, const LanePlace& place, double speed) {
  constexpr double kMostCornering = 10.0;  // m/s^2
  constexpr double kCorneringSpread = 3.0;
  const double length = map.length(place.lanelet);
  if (place.s > 0.5 * length || std::abs(map.turn(place.lanelet)) < 0.25 * kPi) return 0.0;
  const double cornering = square(speed) * std::abs(map.turn(place.lanelet)) / length;
  return square(std::max(cornering - kMostCornering, 0.0) / kCorneringSpread);
}

}  // namespace

double misfit(const Object& object, const LanePoint& lane, double offset) {
  constexpr double kOffsetSpread = 0.6;      // m
  constexpr double kHeadingSpread = 0.06;    // rad
  constexpr double kCurvatureSpread = 0.05;  // 1/m
  constexpr double kNoLane = 0.75;           // rad off its direction
  const double speed = norm(object.velocity);
  // A lidar's hull does not say which way it faces.
  const bool is_faceless = object.kind == ObjectKind::kUnknown && speed <= kStandingSpeed;
  const Vec2 course =
      is_faceless ? Vec2{1.0, 0.0} : Frame2{{}, lane.tangent}.unrotate(course_of(object));
  if (course.x < std::cos(kNoLane) || std::abs(offset) > 0.5 * lane.width + 0.5) return kInfinity;
  const double curvature = object.yaw_rate / std::max(speed, 2.0);
  return square(offset / kOffsetSpread) + square(course.y / kHeadingSpread) +
         square((curvature - lane.curvature) / kCurvatureSpread);
}

std::span<LaneFit> fit_to_lanes(const LaneMap& map, const Object& object, LaneFits& fits) {
  constexpr double kSearchRadius = 2.5;  // m
  constexpr double kOverrun = 0.05;      // m past a lanelet's end, where its successor fits better
  std::array<LanePlace, std::tuple_size_v<LaneFits>> places;
  std::size_t count = 0;
  for (const LanePlace& place : map.near(object.pose.position, kSearchRadius, places)) {
    if (map.length(place.lanelet) < kShortestLane) continue;
    const double beyond = Interval{0.0, map.length(place.lanelet)}.distance(place.s);
    const double cost = misfit(object, map.at(place.lanelet, place.s), place.d) +
                        square(beyond / kOverrun) + turn_odds(map, place.lanelet) +
                        haste_odds(map, place, norm(object.velocity));
    if (!(cost < kInfinity)) continue;
    fits[count] = {place, cost};
    if (cost < fits[0].misfit) std::swap(fits[0], fits[count]);
    ++count;
  }
  return std::span(fits).first(count);
}

}  // namespace wayfield
