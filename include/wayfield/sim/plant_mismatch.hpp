#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// How the dynamic plant differs from the vehicle that the pilot is told of.
struct PlantMismatch {
  double steering_offset = 0.0;
  double grip_factor = 1.0;
  double stiffness_factor = 1.0;
  double drive_factor = 1.0;
  double rolling_resistance = 0.0;
  double roughness = 0.0;

  void declare(Settings& s) {
    s.add("steering_offset", steering_offset, "rad", {-0.3, 0.3},
          "The wheels point this far left of the measured angle");
    s.add("grip_factor", grip_factor, "", {0.05, 2}, "True grip over vehicle.grip");
    s.add("stiffness_factor", stiffness_factor, "", {0.1, 2},
          "True cornering stiffness over the vehicle's");
    s.add("drive_factor", drive_factor, "", {0.1, 2},
          "True force of drive and brakes over the commanded one");
    s.add("rolling_resistance", rolling_resistance, "m/s^2", {0, 5}, "Of soft ground");
    s.add("roughness", roughness, "m/s^2", {0, 10},
          "RMS of the ground's random jolts at 10 m/s, which --seed draws");
  }
};

}  // namespace wayfield
