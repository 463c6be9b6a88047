#include "planners/freespace/sweep.hpp"

namespace wayfield::freespace {
namespace {

constexpr double kStraight = 1e-9;  // 1/m

}  // namespace

Sweep::Sweep(const Chassis& chassis, const Arc& arc)
    : half_(chassis.half),
      centre_(chassis.centre),
      curvature_(arc.curvature),
      sign_(sign_of(arc.gear())),
      length_(std::abs(arc.length)),
      whole_(std::abs(curvature_) < kStraight
                 ? length_
                 : 2.0 * std::tan(0.5 * curvature_ * length_) / curvature_),
      free_(whole_) {
  // An arc lies in the triangle of its ends and the crossing of their tangents.
  const double half_turn = 0.5 * sign_ * curvature_ * whole_;
  for (const Vec2 corner : corners_of(half_)) {
    const Vec2 ahead = whole_ * velocity_of(corner);
    swept_.include(corner);
    swept_.include(corner + 0.5 * ahead);
    swept_.include(corner + (ahead + half_turn * left_of(ahead)) / (1.0 + square(half_turn)));
  }
}

void Sweep::meet(const Edge& edge) {
  const Box near = swept_.grown(1.5 * std::abs(edge.margin));
  if (!near.overlaps(Box::around(edge.from, edge.to))) return;
  const std::array<Vec2, 4> corners = corners_of(half_ + Vec2{edge.margin, edge.margin});
  for (const Vec2 corner : corners) cross_at(corner, 1.0, edge.from, edge.to - edge.from);
  for (const Vec2 end : {edge.from, edge.to}) {
    if (!near.contains(end)) continue;
    for (int i = 0; i < 4; ++i) cross_at(end, -1.0, corners[i], corners[(i + 1) % 4] - corners[i]);
  }
}

void Sweep::cross_at(Vec2 point, double with, Vec2 from, Vec2 along) {
  const Vec2 velocity = with * velocity_of(point);
  const double bend = 0.5 * with * sign_ * curvature_;
  const double c = cross(along, point - from);
  const double b = cross(along, velocity);
  const double a = bend * (bend * c + dot(along, velocity));
  if (std::abs(c) > free_ * (std::abs(b) + free_ * std::abs(a))) return;
  const double discriminant = b * b - 4.0 * a * c;
  if (discriminant < 0.0) return;
  const double q = -0.5 * (b + std::copysign(std::sqrt(discriminant), b));
  for (const double t : {c / q, q / a}) {
    if (!(t >= 0.0 && t < free_)) continue;
    const Vec2 moved = t * (velocity + bend * t * left_of(velocity)) / (1.0 + square(bend * t));
    const double share = dot(point + moved - from, along);
    if (share >= -1e-9 && share <= squared_norm(along) + 1e-9) free_ = t;
  }
}

double Sweep::free_length() const {
  if (!blocked()) return length_;
  if (std::abs(curvature_) < kStraight) return free_;
  return 2.0 * std::atan(0.5 * curvature_ * free_) / curvature_;
}

}  // namespace wayfield::freespace
