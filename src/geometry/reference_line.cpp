#include "wayfield/geometry/reference_line.hpp"

#include <array>
#include <string>

#include "geometry/cubic_spline.hpp"
#include "geometry/laps.hpp"
#include "geometry/polyline.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield {
namespace {

constexpr double kSampleSpacing = 0.25;  // m. Chords stray 1.6 mm from a bend of 5 m radius.
constexpr double kMaxLength = 1e6;       // m

std::vector<Vec2> distinct_points(std::span<const Vec2> points) {
  std::vector<Vec2> result;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_finite(points[i])) {
      throw InputError("point " + std::to_string(i + 1) + " of the line is not finite");
    }
    if (result.empty() || norm(points[i] - result.back()) > 1e-3) result.push_back(points[i]);
  }
  if (result.size() < 2) throw InputError("a line needs at least two distinct points");
  return result;
}

}  // namespace

ReferenceLine::ReferenceLine() : ReferenceLine(std::array{Vec2{0.0, 0.0}, Vec2{1.0, 0.0}}) {}

ReferenceLine::ReferenceLine(std::span<const Vec2> points) { tabulate(distinct_points(points), 0); }

ReferenceLine ReferenceLine::closed(std::span<const Vec2> points) {
  constexpr std::size_t kSpare = 16;  // A spline forgets its ends by a factor of 3.7 a point.
  std::vector<Vec2> lap = distinct_points(points);
  if (norm(lap.back() - lap.front()) <= 1e-3) lap.pop_back();
  if (lap.size() < 3) throw InputError("a closed line needs at least three distinct points");
  ReferenceLine line;
  line.is_closed_ = true;
  line.tabulate(round_and_round<Vec2>(lap, kSpare), kSpare);
  return line;
}

LinePoint ReferenceLine::in_another_lap(double s) const {
  const double lap = std::floor(s / length_);
  LinePoint point = at(std::clamp(s - lap * length_, 0.0, length_));
  point.heading += lap * (samples_.back().heading - samples_.front().heading);
  return point;
}

/// The spline through `points`, but for `spare` of them at each end.
void ReferenceLine::tabulate(std::vector<Vec2> points, std::size_t spare) {
  const std::vector<double> knots = arc_lengths(points);
  const double first = knots[spare];
  const double span = knots[knots.size() - 1 - spare] - first;
  if (!(span <= kMaxLength)) throw InputError("the line is longer than 1000 km");
  const CubicSpline spline(std::move(points));

  const int pieces = static_cast<int>(std::ceil(span / kSampleSpacing));
  const double piece = span / pieces;
  std::vector<double> arc(pieces + 1);
  for (int i = 0; i < pieces; ++i) {
    arc[i + 1] = arc[i] + piece * norm(spline.at(first + (i + 0.5) * piece).first);
  }
  length_ = arc.back();
  samples_per_metre_ = pieces / length_;

  samples_.clear();
  samples_.reserve(pieces + 1);
  for (int i = 0, j = 0; i <= pieces; ++i) {
    const double s = i / samples_per_metre_;
    while (j + 1 < pieces && arc[j + 1] < s) ++j;
    const CubicSpline::Value value =
        spline.at(first + (j + (s - arc[j]) / (arc[j + 1] - arc[j])) * piece);
    const double previous = samples_.empty() ? 0.0 : samples_.back().heading;
    const double speed = std::max(norm(value.first), 1e-6);
    samples_.push_back({value.position, normalized(value.first),
                        previous + wrap_angle(angle_of(value.first) - previous),
                        cross(value.first, value.second) / (speed * speed * speed)});
  }
}

FrenetPoint ReferenceLine::project(Vec2 point, double s_hint) const {
  FrenetPoint foot{s_hint, 0.0};
  for (int iteration = 0; iteration < 30; ++iteration) {
    const LinePoint here = at(foot.s);
    const Vec2 offset = point - here.position;
    foot.d = cross(here.tangent, offset);
    // Newton's step, damped near the centre of a bend, where the foot is ill defined.
    const double step = dot(here.tangent, offset) / std::max(1.0 - here.curvature * foot.d, 0.5);
    foot.s += step;
    if (std::abs(step) < 1e-3) break;
  }
  return foot;
}

FrenetPoint ReferenceLine::project_anywhere(const Pose2& pose) const {
  constexpr double kWrongWayPenalty = 2.0;  // m, at a right angle
  constexpr double kLaterPenalty = 0.5;     // m, at the far end
  constexpr double kGridShare = 0.05;
  const Vec2 heading = direction(pose.yaw);
  double best_s = 0.0;
  double least = kInfinity;
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    const double s = i / samples_per_metre_;
    const double cost = norm(pose.position - samples_[i].position) +
                        kWrongWayPenalty * (1.0 - dot(heading, samples_[i].tangent)) +
                        kLaterPenalty * s / length_;
    if (cost < least) {
      least = cost;
      best_s = s;
    }
  }
  // Vehicles line up behind the start of a lap.
  if (is_closed_ && best_s > (1.0 - kGridShare) * length_) best_s -= length_;
  return project(pose.position, best_s);
}

}  // namespace wayfield
