#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The `lattice` planner.
struct LatticeConfig {
  double lane_width = 0.0;
  double spacing = 0.0;
  double look_ahead = 6.0;
  int confirmations = 5;
  double lane_change_cost = 1.5;
  double pursuit_time = 1.8;
  bool kernel = true;

  void declare(Settings& s) {
    s.add("lane_width", lane_width, "m", {0, 10},
          "Of the lanes built in the drivable width. 0: the road's own lanes or, where it has "
          "none, lanes that overlap by half");
    s.add("spacing", spacing, "m", {0, 20}, "Between waypoints. 0: half the vehicle's length");
    s.add("look_ahead", look_ahead, "s", {3, 12},
          "How much of the map is loaded, at the speed wished");
    s.add("confirmations", confirmations, "cycles", {1, 50},
          "How long an edge must be seen elsewhere before the lanes follow it");
    s.add("lane_change_cost", lane_change_cost, "", {0, 100},
          "Penalty of a lane change; a second at waypoints of cost 1 counts 10");
    s.add("pursuit_time", pursuit_time, "s", {0.3, 3},
          "Look-ahead of pure pursuit, over the speed");
    s.add("kernel", kernel, "Spread a blocked waypoint's cost by the kernel; off to compare");
  }
};

}  // namespace wayfield
