#pragma once

#include "planners/lattice/grid.hpp"
#include "scene/road_obstacles.hpp"

namespace wayfield::lattice {

/// Marks the waypoints at which the vehicle would be too near an obstacle when it gets there. Their
/// regions are rectangles that meet, so nothing can hide between two. `lead` is how far before its
/// waypoint the vehicle begins a lane change.
void mark_obstacles(const Scene& scene, const Vehicle& vehicle, const RoadObstacles& obstacles,
                    double lead, Grid& grid);

/// Convolves the blocked waypoints with the kernel (4), each of whose rows covers `stride` rows of
/// the grid. `stride` is at least 1.
void smooth_costs(double stride, Grid& grid);

}  // namespace wayfield::lattice
