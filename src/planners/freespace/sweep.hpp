#pragma once

#include <array>

#include "geometry/region.hpp"
#include "planners/freespace/chassis.hpp"

namespace wayfield::freespace {

/// A side of something in the way, with the free ground on its left. The body must not touch it
/// even if it were larger by `margin` all round.
struct Edge : Segment {
  double margin = 0.0;

  Edge seen_from(const Frame2& frame) const {
    return {{frame.to_local(from), frame.to_local(to)}, margin};
  }
};

inline std::array<Vec2, 4> corners_of(Vec2 half) {
  return {half, Vec2{-half.x, half.y}, -half, Vec2{half.x, -half.y}};
}

/// How much the rectangle that reaches `half` from the origin can grow all round before it touches
/// `segment`. Negative if it does already.
inline double room_in(Vec2 half, const Segment& segment) {
  const Box box = Box::around(segment.from, segment.to);
  const double beside = std::max(std::max(box.x.low, -box.x.high) - half.x,
                                 std::max(box.y.low, -box.y.high) - half.y);
  const Vec2 size{box.x.width(), box.y.width()};
  if (size.x + size.y < 1e-12) return beside;
  const double through = std::abs(cross(segment.from, segment.to));
  return std::max(beside, (through - size.y * half.x - size.x * half.y) / (size.x + size.y));
}

/// The first contact of the body along one arc, in closed form. Two polygons first touch where a
/// corner of one meets a side of the other, and corners move on circles.
class Sweep {
 public:
  /// `arc` turns by less than half a circle.
  Sweep(const Chassis& chassis, const Arc& arc);

  /// Forgets the edges that it has met.
  void restart() { free_ = whole_; }
  /// `edge` is in the body's frame at the arc's start, and is not touched there.
  void meet(const Edge& edge);

  /// Holds the body throughout, in its frame at the start.
  const Box& bounds() const { return swept_; }
  bool blocked() const { return free_ < whole_; }
  /// The distance to the first contact, or else the arc's. Never negative.
  double free_length() const;

 private:
  /// Of a point of the body, for each metre that the axle drives.
  Vec2 velocity_of(Vec2 point) const {
    return sign_ * Vec2{1.0 - curvature_ * point.y, curvature_ * (point.x + centre_)};
  }
  /// Shortens the sweep to where a point that sets off from `point` crosses the segment. It moves
  /// with the body if `with` is 1, and as the world does in the body's frame if it is -1.
  void cross_at(Vec2 point, double with, Vec2 from, Vec2 along);

  Vec2 half_;
  double centre_;
  double curvature_;
  double sign_;
  double length_;
  // Both as 2 tan(turn / 2) / curvature, in which a crossing is the root of a quadratic.
  double whole_;
  double free_;
  Box swept_;
};

}  // namespace wayfield::freespace
