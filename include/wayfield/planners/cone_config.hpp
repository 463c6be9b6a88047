#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The `cone` planner.
struct ConeConfig {
  int steps = 50;
  int max_iterations = 6;
  double smoothness = 0.3;
  bool always_replan = false;
  bool guided = true;

  void declare(Settings& s) {
    s.add("steps", steps, "", {40, 150}, "Horizon N of layer one, in steps of 0.1 s");
    s.add("max_iterations", max_iterations, "", {1, 100}, "Most QPs solved for one trajectory");
    s.add("smoothness", smoothness, "", {0.001, 1000},
          "Weight w_s of smoothness against meeting the waypoints");
    s.add("guided", guided,
          "The guide chooses the side and whom to give way to. Off: the reference is the route, as "
          "in the paper");
    s.add("always_replan", always_replan, "Run layer one alone, every cycle, to compare");
  }
};

}  // namespace wayfield
