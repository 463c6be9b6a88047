#pragma once

#include "scene/road_obstacles.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Says in a few words what `trajectory` does, and for what.
std::string_view reason_for(const Vehicle& vehicle, const Scene& scene,
                            const RoadObstacles& obstacles, const Trajectory& trajectory);

}  // namespace wayfield
