#pragma once

#include <span>

#include "wayfield/road/route.hpp"

namespace wayfield {

/// The lane whose centre is nearest to `offset`, if that lies on it; else null.
inline const Lane* lane_under(const RoadSection& section, double offset) {
  constexpr double kReach = 0.55;  // Of its width, which bridges a crack between two lanes.
  const std::span<const Lane> lanes = section.lanes();
  const auto apart = [&](const Lane& lane) { return std::abs(lane.centre - offset); };
  const auto lane = std::ranges::min_element(lanes, {}, apart);
  return lane != lanes.end() && apart(*lane) <= kReach * lane->width ? &*lane : nullptr;
}

/// The lane that lies `steps` to the left of `lane`, if it and all between run our way; else null.
inline const Lane* lane_over(const RoadSection& section, const Lane* lane, int steps) {
  if (lane == nullptr) return nullptr;
  const std::span<const Lane> lanes = section.lanes();
  const int from = static_cast<int>(lane - lanes.data());
  if (from + steps < 0 || from + steps >= section.lane_count) return nullptr;
  const auto crossed = lanes.subspan(std::min(from, from + steps), std::abs(steps) + 1);
  return std::ranges::any_of(crossed, &Lane::oncoming) ? nullptr : &lanes[from + steps];
}

/// Whether traffic on `route` keeps left.
bool keeps_left(const Route& route);

/// Follows a place along the lane that it lies in, as that drifts from the route's line.
class LaneTrace {
 public:
  LaneTrace(const Route& route, FrenetPoint start);

  /// Moves on, or back, and returns the offset there. Off the lanes it keeps its offset.
  double move_to(double s);
  /// In the section nearest to where it is. Null if it began on no lane, or that has ended.
  const Lane* lane() const { return lane_; }
  const RoadSection& section() const { return route_->section_at(s_); }

 private:
  /// Sets the lane and its centre at `s_`, from the last centre.
  void settle();

  const Route* route_;
  double s_;
  double centre_;
  double aside_ = 0.0;  ///< From the centre.
  const Lane* lane_ = nullptr;
};

/// By how much the offset of the lane at `from` has grown by `s`, because the line changes lane.
double lane_drift(const Route& route, FrenetPoint from, double s);

/// The same for each metre, at `place`.
inline double lane_slope(const Route& route, FrenetPoint place) {
  constexpr double kArm = 2.0;  // m
  return (lane_drift(route, place, place.s + kArm) - lane_drift(route, place, place.s - kArm)) /
         (2.0 * kArm);
}

}  // namespace wayfield
