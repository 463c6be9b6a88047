#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The diagonal matrices Q and R of an MPC that tracks a reference.
struct MpcWeights {
  double along = 0.0;
  double across = 0.0;
  double speed = 0.0;
  double yaw = 0.0;
  double jerk = 0.3;
  double steering = 0.2;

  void declare(Settings& s) {
    s.add("along_weight", along, "", {0, 1000}, "Q: error along the road");
    s.add("across_weight", across, "", {0, 1000}, "Q: error across the road");
    s.add("speed_weight", speed, "", {0, 1000}, "Q: error in speed");
    s.add("yaw_weight", yaw, "", {0, 1000}, "Q: error in heading");
    s.add("jerk_weight", jerk, "", {0.001, 1000}, "R: change of acceleration");
    s.add("steering_weight", steering, "", {0.001, 1000}, "R: change of steering");
  }
};

}  // namespace wayfield
