#pragma once

#include "scene/road_obstacles.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield {

/// What `trajectory` does, and for what.
Cause cause_of(const Vehicle& vehicle, const Scene& scene, const RoadObstacles& obstacles,
               const Trajectory& trajectory);

inline void give_reason(const Cause& cause, Plan& plan) {
  plan.cause = cause;
  plan.reason = describe(cause.code);
}

}  // namespace wayfield
