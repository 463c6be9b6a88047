#pragma once

#include <algorithm>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The vehicle's body, m. Returns from inside it are dropped, and what clears it is no obstacle.
struct VehicleBox {
  double length = 4.5;
  double width = 1.8;
  double height = 1.5;

  /// What perception's lengths are multiplied by: 1 from a golf cart up, and 0.3 for a model car.
  double scale() const { return std::clamp(length / 2.4, 0.3, 1.0); }
};

/// Lengths are for a full-size vehicle; see `VehicleBox::scale`.
struct PerceptionConfig {
  double range = 100.0;
  double voxel = 0.0;
  double min_height = 0.12;
  double min_step = 0.07;
  double headroom = 0.4;
  double resolution = 0.1;
  double cluster_gap = 0.2;
  double coast_time = 1.0;
  double soft_height = 0.0;

  void declare(Settings& settings) {
    settings.add("range", range, "m", {5.0, 120.0}, "Points farther than this are ignored");
    settings.add("voxel", voxel, "m", {0.0, 1.0},
                 "Thins clouds to one point per cube of this size first; 0 keeps every point");
    settings.add("min_height", min_height, "m", {0.03, 0.4},
                 "The lowest thing on smooth ground that is an obstacle");
    settings.add("min_step", min_step, "m", {0.03, 1.0},
                 "The lowest kerb or step that cannot be driven over");
    settings.add("headroom", headroom, "m", {0.0, 3.0},
                 "What clears the vehicle's roof by this much is overhead");
    settings.add("resolution", resolution, "m", {0.05, 0.5}, "Pixel size of the clustering raster");
    settings.add("cluster_gap", cluster_gap, "m", {0.05, 1.0},
                 "Radius by which obstacle points are dilated to join into clusters");
    settings.add("coast_time", coast_time, "s", {0.0, 10.0},
                 "How long a hidden object is carried on at its last velocity");
    settings.add("soft_height", soft_height, "m", {0.0, 2.0},
                 "What beams pass into, such as grass, is driven through up to this height. It is "
                 "not scaled with the vehicle");
  }
};

}  // namespace wayfield
