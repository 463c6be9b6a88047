#pragma once

#include "wayfield/mpc/weights.hpp"

namespace wayfield {

/// The `convex` planner. Its safety distance is the vehicle's clearance.
struct ConvexConfig {
  int steps = 20;
  int control_steps = 20;
  double step = 0.1;
  double activation_distance = 80.0;
  bool track_line = false;
  bool potential_field = false;
  MpcWeights weights{.along = 1.0, .across = 4.0, .speed = 2.0, .yaw = 300.0};
  bool guided = true;

  void declare(Settings& s) {
    s.add("steps", steps, "", {20, 80}, "Prediction horizon N_p");
    s.add("control_steps", control_steps, "", {1, 80}, "Control horizon N_c; at most N_p is used");
    s.add("step", step, "s", {0.05, 0.1}, "Sampling time");
    s.add("activation_distance", activation_distance, "m", {1, 1000},
          "Obstacles nearer than this, d_0, become constraints");
    s.add("guided", guided,
          "The guide chooses the side and whom to give way to. Off: the reference is the route, as "
          "in the paper");
    s.add("track_line", track_line,
          "Track the route's line even past obstacles, as the paper does, and not the guide");
    s.add("potential_field", potential_field,
          "Use the potential field in place of the half-planes, to compare");
    weights.declare(s);
  }
};

}  // namespace wayfield
