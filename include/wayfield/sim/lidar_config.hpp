#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The simulator's spinning lidar.
struct LidarConfig {
  int beams = 32;
  int columns = 1440;
  double range = 100.0;
  double noise = 0.02;
  double height = 1.9;
  double lowest = -0.44;
  double highest = 0.1;

  void declare(Settings& settings) {
    settings.add("beams", beams, "", {2, 256}, "Beams, closest together just below the horizon");
    settings.add("columns", columns, "", {360, 8192}, "Firings of each beam in one turn");
    settings.add("range", range, "m", {1.0, 300.0}, "The farthest return");
    settings.add("noise", noise, "m", {0.0, 0.5}, "Standard deviation of a measured range");
    settings.add("height", height, "m", {0.05, 5.0}, "Above the ground at the vehicle's centre");
    settings.add("lowest", lowest, "rad", {-1.4, -0.1}, "Elevation of the lowest beam");
    settings.add("highest", highest, "rad", {-0.05, 1.0}, "Elevation of the highest beam");
  }
};

}  // namespace wayfield
