#include "planners/freespace/shots.hpp"

namespace wayfield::freespace {

Shots::Shots(const Pose2& from, const Pose2& to, double curvature, bool reverses)
    : full_turn_(2.0 * kPi / curvature), reverses_(reverses) {
  const double radius = 1.0 / curvature;
  const Vec2 from_left = radius * left_of(direction(from.yaw));
  const Vec2 to_left = radius * left_of(direction(to.yaw));
  const auto bend = [&](double side, double turn) {
    return Arc{side * curvature, side * radius * turn};
  };
  for (const double first : {1.0, -1.0}) {
    for (const double last : {1.0, -1.0}) {
      const Vec2 between = (to.position + last * to_left) - (from.position + first * from_left);
      const double apart = norm(between);
      const double across = (last - first) * radius;
      if (apart < std::abs(across) - 1e-9) continue;
      const double bearing = apart > 1e-9 ? angle_of(between) : from.yaw;
      const double straight = std::sqrt(std::max(square(apart) - square(across), 0.0));
      const double slant = across == 0.0 ? 0.0 : std::atan2(across, straight);
      for (const double sign : {1.0, -1.0}) {
        const double heading = sign > 0.0 ? bearing - slant : bearing + slant - kPi;
        add({bend(first, heading - from.yaw), Arc{0.0, sign * straight},
             bend(last, to.yaw - heading)});
      }
      if (first != last || apart > 4.0 * radius) continue;
      const double spread = std::acos(apart / (4.0 * radius));
      for (const double side : {spread, -spread}) {
        const double in = bearing + side + 0.5 * kPi * first;
        const double out = bearing + kPi - side + 0.5 * kPi * first;
        add({bend(first, in - from.yaw), bend(-first, out - in), bend(first, to.yaw - out)});
      }
    }
  }
}

void Shots::add(const Shot& word) {
  constexpr double kNothing = 1e-7;  // m
  Shot shortest = word;
  bool forward = false;
  bool backward = false;
  for (Arc& arc : shortest) {
    if (arc.curvature != 0.0) arc.length -= full_turn_ * std::rint(arc.length / full_turn_);
    if (std::abs(arc.length) < kNothing) arc.length = 0.0;
    forward = forward || arc.length > 0.0;
    backward = backward || arc.length < 0.0;
  }
  if (reverses_ || !backward) shots_[count_++] = shortest;
  for (const double sign : {1.0, -1.0}) {
    if (sign > 0.0 ? !backward : !forward || !reverses_) continue;
    if (shortest[1].curvature == 0.0 && sign * shortest[1].length < 0.0) continue;
    Shot& in_one_gear = shots_[count_++] = shortest;
    for (Arc& arc : in_one_gear) {
      if (sign * arc.length < 0.0) arc.length += sign * full_turn_;
    }
  }
}

}  // namespace wayfield::freespace
