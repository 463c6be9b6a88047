#include "io/openscenario/stage/path.hpp"

#include "geometry/polyline.hpp"

namespace wayfield::openscenario {

void Path::add(const Pose2& pose, double time) {
  constexpr double kLeast = 1e-7;  // m and s. Keeps both tables rising where a follower waits.
  const bool is_first = points_.empty();
  arcs_.push_back(is_first ? 0.0
                           : arcs_.back() + std::max(norm(pose.position - points_.back()), kLeast));
  yaws_.push_back(is_first ? pose.yaw : yaws_.back() + wrap_angle(pose.yaw - yaws_.back()));
  times_.push_back(is_first ? time : std::max(time, times_.back() + kLeast));
  points_.push_back(pose.position);
}

Pose2 Path::at(double s) const {
  const Between place = locate(arcs_, s);
  const Vec2 chord = points_[place.index + 1] - points_[place.index];
  const bool by_chord = headings_ != Headings::kTangents && norm(chord) > 0.0;
  const double yaw = by_chord ? angle_of(chord) : place.of(yaws_);
  return {place.of(points_) + (s - std::clamp(s, 0.0, length())) * direction(yaw), yaw};
}

Pose2 Path::follower_at(double s, bool backwards) const {
  const Pose2 pose = at(s);
  if (headings_ == Headings::kFacings) return {pose.position, locate(arcs_, s).of(yaws_)};
  return {pose.position, pose.yaw + (backwards ? kPi : 0.0)};
}

double Path::distance_at(double time) const { return locate(times_, time).of(arcs_); }

double Path::miss(std::size_t piece, Vec2 point) const {
  return squared_norm(nearest_on_segment(point, points_[piece], points_[piece + 1]) - point);
}

FrenetPoint Path::foot_on(std::size_t piece, Vec2 point) const {
  const Pose2 middle = at(0.5 * (arcs_[piece] + arcs_[piece + 1]));
  const Vec2 local = Frame2{points_[piece], direction(middle.yaw)}.to_local(point);
  const Interval reach{piece == 0 ? -kInfinity : arcs_[piece],
                       piece + 2 == points_.size() ? kInfinity : arcs_[piece + 1]};
  return {reach.clamp(arcs_[piece] + local.x), local.y};
}

FrenetPoint Path::project(Vec2 point, double s_hint) const {
  std::size_t piece = locate(arcs_, s_hint).index;
  while (piece + 2 < points_.size() && miss(piece + 1, point) <= miss(piece, point)) ++piece;
  while (piece > 0 && miss(piece - 1, point) < miss(piece, point)) --piece;
  return foot_on(piece, point);
}

FrenetPoint Path::project_anywhere(Vec2 point) const {
  std::pair<double, std::size_t> nearest{kInfinity, 0};
  for (std::size_t piece = 0; piece + 1 < points_.size(); ++piece)
    nearest = std::min(nearest, {miss(piece, point), piece});
  return foot_on(nearest.second, point);
}

}  // namespace wayfield::openscenario
