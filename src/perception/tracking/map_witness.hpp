#pragma once

#include "mapping/rolling_map.hpp"
#include "perception/buffers.hpp"
#include "wayfield/perception/cloud.hpp"
#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Holds tracks to the local map. Close by, a lidar lights only a part of a wall or a car, and that
/// part slides along it as the vehicle shunts. But only what moves has its front in a new place.
class MapWitness {
 public:
  explicit MapWitness(double scale) : scale_(scale) {}

  /// Takes the motion from those of `tracked` that do not. `obstacles` are the scan's points, in
  /// the frame `vehicle`, and `map` has not yet taken them.
  void vet(std::span<Object> tracked, std::span<const Point> obstacles, const Frame2& vehicle,
           const RollingMap& map);

 private:
  double scale_;
  std::vector<int> doubted_ = with_capacity<int>(kClusterRoom);
  std::vector<int> doubted_before_ = with_capacity<int>(kClusterRoom);
};

}  // namespace wayfield
