#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

struct FreespaceConfig {
  double speed = 0.0;
  double accel = 0.0;
  double margin = 0.0;
  double reserve = 0.12;
  double shift_cost = 2.0;
  double patience = 3.0;
  double budget = 1.0;

  void declare(Settings& s) {
    s.add("speed", speed, "m/s", {0, 5},
          "Top speed in a manoeuvre. 0: 2 m/s for a car, and less for a smaller vehicle");
    s.add("accel", accel, "m/s^2", {0, 10},
          "Acceleration and braking in a manoeuvre. 0: half of vehicle.comfort_accel");
    s.add("margin", margin, "m", {0, 2},
          "Least planned gap to what stands; vehicle.clearance is kept where there is room. 0: "
          "0.1 m for a car, and more for the estimator's noise");
    s.add("reserve", reserve, "", {0, 0.5},
          "Share of the steering's angle and rate that a plan leaves for correcting errors");
    s.add("shift_cost", shift_cost, "s", {0, 60},
          "Driving time that saving a change of gear is worth");
    s.add("patience", patience, "s", {0.5, 3600},
          "A vehicle that is stuck for this long tries a manoeuvre");
    s.add("budget", budget, "", {0.1, 1000},
          "Planning work in a cycle. 1 takes about 5 ms on a desktop's core");
  }
};

}  // namespace wayfield
