#include "wayfield/road/goal.hpp"

namespace wayfield {

bool Goal::met_by(const VehicleState& state, double progress, double now) const {
  constexpr double kClockRounding = 1e-6;
  if (!time.grown(kClockRounding).contains(now) || !speed.contains(state.speed)) return false;
  if (yaw.bounded() && std::abs(wrap_angle(state.yaw - yaw.middle())) > 0.5 * yaw.width()) {
    return false;
  }
  if (areas.empty()) return s.contains(progress);
  return std::any_of(areas.begin(), areas.end(),
                     [&](const Polygon& area) { return contains(area, state.position); });
}

bool GoalPose::met_by(const VehicleState& state) const {
  constexpr double kAtRest = 1e-3;  // m/s
  const Vec2 apart =
      state.position - pose.position + measured_at * (direction(state.yaw) - direction(pose.yaw));
  return std::abs(state.speed) < kAtRest && norm(apart) <= position_tolerance &&
         std::abs(wrap_angle(state.yaw - pose.yaw)) <= yaw_tolerance;
}

}  // namespace wayfield
