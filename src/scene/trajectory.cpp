#include "wayfield/scene/trajectory.hpp"

#include <algorithm>

namespace wayfield {

VehicleState Trajectory::at(double time) const {
  if (states.size() == 1 || time <= 0.0) return states.front();
  const double place = std::min(time, duration()) / step;
  const std::size_t index = std::min(static_cast<std::size_t>(place), states.size() - 2);
  const double share = place - index;
  const VehicleState& a = states[index];
  const VehicleState& b = states[index + 1];
  const Pose2 pose = mix(a.pose(), b.pose(), share);
  return {pose.position,
          pose.yaw,
          mix(a.speed, b.speed, share),
          mix(a.steer, b.steer, share),
          share > 1e-9 ? b.accel : a.accel,
          mix(a.lateral_speed, b.lateral_speed, share),
          mix(a.yaw_rate, b.yaw_rate, share)};
}

Command Trajectory::command(double period) const {
  const VehicleState& now = states.front();
  const VehicleState then = at(period);
  // The planned input. It is not the change of speed where a model knows of drag or a slope.
  double accel = 0.0;
  for (std::size_t k = 1; k < states.size() && (k - 1) * step < period - 1e-9; ++k)
    accel += states[k].accel * (std::min(k * step, period) - (k - 1) * step) / period;
  // In cycles shorter than a step, the step's change of acceleration is spread over them.
  return {sign_of(gear) * mix(now.accel, accel, std::min(period / step, 1.0)), then.steer};
}

Polyline Trajectory::path() const {
  Polyline points;
  points.reserve(states.size());
  for (const VehicleState& state : states) points.push_back(state.position);
  return points;
}

}  // namespace wayfield
