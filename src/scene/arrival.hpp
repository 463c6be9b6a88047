#pragma once

#include "wayfield/road/route.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// How far past a halt the vehicle may come to rest, m.
inline double allowed_overrun(const Vehicle& vehicle) { return 0.3 * vehicle.scale(); }

/// Whether the drive is done: a goal is met or, with no goals, the vehicle stands at the route's
/// end. A goal that names nothing but a time is driven until its window closes.
inline bool has_arrived(const Route& route, const Vehicle& vehicle, const VehicleState& state,
                        double progress, double now) {
  if (route.goal_pose) return route.goal_pose->met_by(state);
  if (route.goals.empty()) {
    return !route.endless && state.speed < 0.05 && progress > route.line.length() - vehicle.length;
  }
  return std::any_of(route.goals.begin(), route.goals.end(), [&](const Goal& goal) {
    const bool only_time = !goal.names_place() && !goal.speed.bounded() && !goal.yaw.bounded();
    const bool early = only_time && goal.time.high < kInfinity && now < goal.time.high - 1e-6;
    return !early && goal.met_by(state, progress, now);
  });
}

}  // namespace wayfield
