#pragma once

#include "wayfield/mpc/weights.hpp"

namespace wayfield {

/// The potential fields of the `field` and `frenet` planners.
struct PotentialConfig {
  double boundary_gain = 0.2;
  double boundary_shape = 1.0;
  double line_gain = 1.5;
  double line_shape = 1.0;
  double longitudinal_scale = 0.85;
  double lateral_scale = 0.55;
  double time_gap = 1.0;
  bool summed = false;

  void declare(Settings& s) {
    s.add("boundary_gain", boundary_gain, "", {0, 100}, "Intensity a of the boundary's field");
    s.add("boundary_shape", boundary_shape, "", {0.25, 4}, "Exponent b of the boundary's field");
    s.add("line_gain", line_gain, "", {0, 100}, "Intensity a of a lane line's field");
    s.add("line_shape", line_shape, "", {0.1, 50}, "Sharpness b of a lane line's field");
    s.add("longitudinal_scale", longitudinal_scale, "lengths", {0.1, 10},
          "Reach X_N of the fields along the road");
    s.add("lateral_scale", lateral_scale, "widths", {0.05, 5},
          "Reach Y_N of the fields across the road");
    s.add("time_gap", time_gap, "s", {0, 5}, "How far a moving obstacle's field trails behind it");
    s.add("summed", summed, "Sum a field per obstacle instead of using the corridor, to compare");
  }
};

/// Trajectory sampling: the `frenet` planner, and the initial guess of `field`.
struct FrenetConfig {
  double min_time = 2.0;
  double max_time = 4.0;
  int time_samples = 3;
  int speed_samples = 6;
  double longitudinal_jerk_weight = 0.6;
  double lateral_jerk_weight = 0.3;
  double field_weight = 1.0;
  double speed_weight = 3.0;
  double offset_weight = 7.5;

  void declare(Settings& s) {
    s.add("min_time", min_time, "s", {0.5, 8}, "Shortest manoeuvre");
    s.add("max_time", max_time, "s", {1, 8}, "Longest manoeuvre, and the horizon");
    s.add("time_samples", time_samples, "", {1, 10}, "Number of durations");
    s.add("speed_samples", speed_samples, "", {2, 30}, "Number of end speeds");
    s.add("longitudinal_jerk_weight", longitudinal_jerk_weight, "", {0, 1000},
          "Cost of squared jerk along the road");
    s.add("lateral_jerk_weight", lateral_jerk_weight, "", {0, 1000},
          "Cost of squared jerk across the road");
    s.add("field_weight", field_weight, "", {0, 1000}, "Cost of the potential field");
    s.add("speed_weight", speed_weight, "", {0, 1000}, "Cost of the squared error in end speed");
    s.add("offset_weight", offset_weight, "", {0, 1000},
          "Cost of ending away from the route's line");
  }
};

/// The MPC of the `field` planner.
struct FieldConfig {
  int steps = 20;
  int control_steps = 20;
  double step = 0.1;
  int max_iterations = 10;
  bool frenet_guess = true;
  MpcWeights weights{.along = 0.3, .across = 4.0, .speed = 1.5, .yaw = 30.0};

  void declare(Settings& s) {
    s.add("steps", steps, "", {2, 150}, "Prediction horizon N_p");
    s.add("control_steps", control_steps, "", {1, 150}, "Control horizon N_c; at most N_p is used");
    s.add("step", step, "s", {0.02, 0.5}, "Sampling time T_s");
    s.add("max_iterations", max_iterations, "", {1, 100}, "Most QPs solved in a cycle");
    s.add("frenet_guess", frenet_guess,
          "Start from the best sample; if not, from the route's line");
    weights.declare(s);
  }
};

}  // namespace wayfield
