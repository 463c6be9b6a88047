#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "wayfield/geometry/pose.hpp"

namespace wayfield {

/// A place relative to a reference line: `s` metres along it and `d` metres to its left.
struct FrenetPoint {
  double s = 0.0;
  double d = 0.0;
};

struct LinePoint {
  Vec2 position;
  Vec2 tangent;
  double heading = 0.0;    ///< Continuous along the line, so it may leave [-pi, pi].
  double curvature = 0.0;  ///< 1/m, positive to the left.

  Vec2 beside(double offset) const { return position + offset * left_of(tangent); }
};

/// A cubic spline through given points, tabulated by arc length, and its Frenet frame. It runs on
/// straight past both ends, unless it is closed: then `s` counts on from lap to lap. No query but
/// `project_anywhere` depends on the line's length.
class ReferenceLine {
 public:
  /// One metre along the x axis.
  ReferenceLine();
  /// Passes through every point, so smooth noisy ones first. Repeats are skipped. Throws InputError
  /// for a point that is not finite, or if fewer than two are distinct.
  explicit ReferenceLine(std::span<const Vec2> points);

  /// The same, and on from the last point to the first. It needs three distinct points.
  static ReferenceLine closed(std::span<const Vec2> points);

  /// Of one lap, if it is closed.
  double length() const { return length_; }
  bool is_closed() const { return is_closed_; }
  /// The same place in the first lap, if it is closed.
  double in_first_lap(double s) const {
    return is_closed_ ? s - length_ * std::floor(s / length_) : s;
  }

  LinePoint at(double s) const {
    if (is_closed_ && (s < 0.0 || s > length_)) [[unlikely]]
      return in_another_lap(s);
    const double inside = s > 0.0 ? std::min(s, length_) : 0.0;
    const double place = inside * samples_per_metre_;
    const int index = std::min(static_cast<int>(place), static_cast<int>(samples_.size()) - 2);
    const double share = place - index;
    const LinePoint& a = samples_[index];
    const LinePoint& b = samples_[index + 1];
    const Vec2 tangent = mix(a.tangent, b.tangent, share);
    return {mix(a.position, b.position, share) + (s - inside) * tangent, tangent,
            mix(a.heading, b.heading, share),
            s == inside ? mix(a.curvature, b.curvature, share) : 0.0};
  }

  Vec2 to_world(FrenetPoint point) const { return at(point.s).beside(point.d); }

  /// The foot of `point` that is reached by walking along the line from `s_hint`. On a line that
  /// loops or crosses itself, this stays on the hinted stretch.
  FrenetPoint project(Vec2 point, double s_hint) const;

  /// The nearest foot on the whole line. Of stretches about equally near, it prefers one that
  /// runs along the pose's heading, and then the earliest. On a closed line it is in the first lap,
  /// or just short of it.
  FrenetPoint project_anywhere(const Pose2& pose) const;

 private:
  void tabulate(std::vector<Vec2> points, std::size_t spare);
  LinePoint in_another_lap(double s) const;

  bool is_closed_ = false;
  std::vector<LinePoint> samples_;
  double length_ = 0.0;
  double samples_per_metre_ = 0.0;
};

}  // namespace wayfield
