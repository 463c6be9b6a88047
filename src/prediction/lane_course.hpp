#pragma once

#include <array>
#include <optional>

#include "prediction/lane_beliefs.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// Whether it moves as vehicles and cyclists do.
inline bool is_road_user(const Object& object) {
  constexpr double kRunning = 3.0;  // m/s. A slower thing of unknown kind may be a person.
  const double speed = norm(object.velocity);
  if (object.kind == ObjectKind::kPedestrian ||
      !std::isfinite(speed + object.accel + object.yaw_rate))
    return false;
  return object.kind != ObjectKind::kUnknown || speed > kRunning;
}

/// The lane that a road user is expected to follow, by distance ahead of it.
class LaneCourse {
 public:
  struct Leg {
    int lanelet = 0;
    double begins = 0.0;  ///< Ahead of the object, so negative for the first.
  };

  /// The lanelet that the object is believed to follow, and its likeliest successors for `reach`
  /// metres. Nothing if it follows no lane.
  static std::optional<LaneCourse> on_map(const LaneMap& map, const Object& object, double reach,
                                          LaneBeliefs& beliefs);
  /// The nearest of the route's lanes, in either direction. The vehicle is at `progress`.
  static std::optional<LaneCourse> on_route(const Route& route, double progress,
                                            const Object& object);

  /// Null, and none, on a route's lanes.
  const LaneMap* map() const { return map_; }
  std::span<const Leg> legs() const { return std::span(legs_).first(leg_count_); }

  /// On the lane's centre line.
  LanePoint at(double ahead) const;
  /// Of the directions that a map's lane has within `reach`, the one nearest to `course`. A body
  /// spans the kinks of its lane, and any heading between theirs is that of keeping to it.
  Vec2 nearest_direction(double reach, Vec2 course) const;
  /// The object's offset from the centre line, and the offset at which it will settle.
  double offset() const { return offset_; }
  double settled_offset() const { return settled_offset_; }
  /// How far along this course `other` begins, if it lies on it and runs the same way.
  std::optional<double> distance_to(const LaneCourse& other) const;

 private:
  static constexpr int kMaxLegs = 20;

  /// `right` and `left` are the offsets of the lanes that it may change to; zero for none.
  void settle(const Object& object, double right, double left);

  const LaneMap* map_ = nullptr;
  std::array<Leg, kMaxLegs> legs_;
  int leg_count_ = 0;

  const Route* route_ = nullptr;
  FrenetPoint start_;  ///< Of the lane's centre, on `route_`.
  double way_ = 1.0;   ///< -1 against the line.
  double start_heading_ = 0.0;
  double width_ = 0.0;

  double offset_ = 0.0;
  double settled_offset_ = 0.0;
};

}  // namespace wayfield
