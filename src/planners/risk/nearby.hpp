#pragma once

#include <vector>

#include "scene/road_obstacles.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::risk {

/// Thins a scene for the half-planes. Lidar gives a bank as hundreds of hulls, and few are near.
class Nearby {
 public:
  explicit Nearby(const Vehicle& vehicle);

  /// `scene` with all that moves, and what stands beside the guide's `way` or the `guess`. Valid
  /// until the next call. Does not allocate.
  const Scene& select(const Scene& scene, const RoadObstacles& obstacles,
                      std::span<const FrenetPoint> way, const Trajectory& guess);

 private:
  Vehicle vehicle_;
  std::vector<FrenetPoint> places_;
  std::vector<bool> wanted_;
  std::vector<Forecast> forecasts_;
  Scene scene_;
};

}  // namespace wayfield::risk
