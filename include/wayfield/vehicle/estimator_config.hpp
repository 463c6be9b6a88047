#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// Standard deviations of the white noise on a measured state.
struct StateNoise {
  double along = 0.0;
  double across = 0.0;
  double speed = 0.0;
  double yaw = 0.0;

  bool any() const { return along + across + speed + yaw > 0.0; }

  void declare(Settings& s) {
    s.add("along_noise", along, "m", {0, 10}, "Of the measured place, along the vehicle");
    s.add("across_noise", across, "m", {0, 10}, "Of the measured place, across the vehicle");
    s.add("speed_noise", speed, "m/s", {0, 5}, "Of the measured speed");
    s.add("yaw_noise", yaw, "rad", {0, 0.5}, "Of the measured heading");
  }
};

struct EstimatorConfig {
  StateNoise noise;
  double pose_jump = 1.0;
  bool trim = true;

  void declare(Settings& s) {
    noise.declare(s);
    s.add(
        "pose_jump", pose_jump, "m", {0, 100},
        "A pose this far from the expected one, beyond its noise, is in doubt. A jump of a quarter "
        "of this is taken in gradually. 0: never");
    s.add("trim", trim, "Learn and offset a steering offset, and the pull of slopes and drag");
  }
};

}  // namespace wayfield
