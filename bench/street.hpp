#pragma once

// A simulated street, for the benchmarks of perception.

#include <vector>

#include "sim/lidar.hpp"

namespace wayfield {

inline constexpr double kSensorHeight = 1.73;  // KITTI's.

inline Landscape street_ground() {
  return {{}, {{{{-200.0, 9.0}, {200.0, 9.0}}}, {{{200.0, -9.0}, {-200.0, -9.0}}}}};
}

/// Fifty cars in four lanes, between two rows of houses.
inline std::vector<Solid> street_solids() {
  std::vector<Solid> solids;
  for (int i = 0; i < 50; ++i) {
    const Vec2 place{3.1 * i - 75.0, std::array{-7.0, 3.5, -3.5, 7.0}[i % 4]};
    solids.push_back({ConvexPolygon::rectangle(4.5, 1.8).placed({place})});
  }
  for (int i = 0; i < 20; ++i) {
    const Vec2 place{8.0 * i - 80.0, i % 2 == 0 ? 17.0 : -17.0};
    solids.push_back({ConvexPolygon::rectangle(13.0, 8.0).placed({place}), 0.0, 7.0});
  }
  return solids;
}

inline Cloud street_scan(int beams, int columns) {
  Lidar lidar({.beams = beams, .columns = columns, .height = kSensorHeight}, street_ground(), 1);
  const CloudView view = lidar.scan({}, street_solids());
  Cloud cloud;
  for (std::size_t i = 0; i < view.size; ++i) cloud.points.push_back(view[i]);
  return cloud;
}

inline CloudView mounted(const Cloud& cloud) { return cloud.view({{0.0, 0.0, kSensorHeight}}); }

}  // namespace wayfield
