#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The `convex` planner. Its safety distance is the vehicle's clearance.
struct ConvexConfig {
  int steps = 20;
  int control_steps = 20;
  double step = 0.1;
  double activation_distance = 80.0;
  bool track_line = false;
  bool potential_field = false;
  double along_weight = 1.0;
  double across_weight = 4.0;
  double speed_weight = 2.0;
  double yaw_weight = 300.0;
  double jerk_weight = 0.3;
  double steering_weight = 0.2;

  void declare(Settings& s) {
    s.add("steps", steps, "", {20, 80}, "Prediction horizon N_p");
    s.add("control_steps", control_steps, "", {1, 80}, "Control horizon N_c; at most N_p is used");
    s.add("step", step, "s", {0.05, 0.1}, "Sampling time");
    s.add("activation_distance", activation_distance, "m", {1, 1000},
          "Obstacles nearer than this, d_0, become constraints");
    s.add("track_line", track_line,
          "Track the route's line even past obstacles, as the paper does, and not the guide");
    s.add("potential_field", potential_field,
          "Use the potential field in place of the half-planes, to compare");
    s.add("along_weight", along_weight, "", {0, 1000}, "Q: error along the road");
    s.add("across_weight", across_weight, "", {0, 1000}, "Q: error across the road");
    s.add("speed_weight", speed_weight, "", {0, 1000}, "Q: error in speed");
    s.add("yaw_weight", yaw_weight, "", {0, 1000}, "Q: error in heading");
    s.add("jerk_weight", jerk_weight, "", {0.001, 1000}, "R: change of acceleration");
    s.add("steering_weight", steering_weight, "", {0.001, 1000}, "R: change of steering");
  }
};

}  // namespace wayfield
