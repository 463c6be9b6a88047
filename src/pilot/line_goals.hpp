#pragma once

// Poses on a route's line for manoeuvres to go to, and where they should begin.

#include "wayfield/scene/scene.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Near enough to the line at `s`, and `d` to its left, for the line's planner to go on.
GoalPose goal_on_line(const Route& route, const Vehicle& vehicle, FrenetPoint place);

/// Whether nothing stands on the pose, or just ahead of it.
bool is_clear_at(const Scene& scene, const Vehicle& vehicle, const GoalPose& goal);

/// The first pose on the line from `s` on that is clear.
GoalPose free_goal_on_line(const Scene& scene, const Vehicle& vehicle, double s);

/// The `s` from which a manoeuvre has room to reach the route's goal pose.
double approach_to_goal(const Route& route, const Vehicle& vehicle);

/// Whether the vehicle stands in a bay, or on the road but facing another way.
bool needs_to_join_line(const Scene& scene);

}  // namespace wayfield
