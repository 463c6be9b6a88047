#pragma once

#include "perception/scenes.hpp"
#include "sim/lidar.hpp"
#include "support/random.hpp"
#include "wayfield/localization/mapping.hpp"

namespace wayfield::testing {

/// Houses and poles on both sides of a street along the x axis.
inline std::vector<Solid> town(unsigned seed) {
  Random random(seed);
  std::vector<Solid> solids;
  for (int i = -10; i < 16; ++i) {
    const double side = i % 2 == 0 ? 1.0 : -1.0;
    const Vec2 place = Vec2{7.0 * i, 15.0 * side} + random.point(3.0);
    const Vec2 size = Vec2{8.0, 7.0} + random.point(2.0);
    solids.push_back(block_at(place, size, 6.0, 0.0, random.normal(0.3)));
    solids.push_back(block_at({place.x + random.uniform(0.0, 9.0), 7.0 * side}, {0.3, 0.3}, 4.0));
  }
  return solids;
}

/// A lidar among things that stand still.
class World {
 public:
  explicit World(std::vector<Solid> solids, const Landscape& ground = {})
      : solids_(std::move(solids)), lidar_({.columns = 720, .range = 60.0}, ground, 1) {}

  std::array<CloudView, 1> scan(const Pose2& pose) { return {lidar_.scan(pose, solids_)}; }
  Pose3 truth(const Pose2& pose) const { return lidar_.world_from_vehicle(pose); }

  /// From scans every 4 m along the x axis, moved as a whole by `offset`.
  Cloud map(Interval xs = {-8.0, 40.0}, Vec3 offset = {}) {
    MapBuilder builder(0.2);
    for (int i = 0; 4.0 * i <= xs.width(); ++i) {
      const Pose2 pose{{xs.low + 4.0 * i, 0.0}};
      builder.add(scan(pose), Pose3{offset} * truth(pose));
    }
    return builder.cloud();
  }

 private:
  std::vector<Solid> solids_;
  Lidar lidar_;
};

}  // namespace wayfield::testing
