#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

struct SafetyConfig {
  double horizon = 2.0;
  double max_age = 0.5;
  double deadline = 0.0;
  double memory = 1.5;
  double brake_share = 0.65;

  void declare(Settings& s) {
    s.add("horizon", horizon, "s", {0.2, 8},
          "How far ahead a plan is checked; longer if stopping takes longer");
    s.add("max_age", max_age, "s", {0, 10},
          "Measurements older than this, or a cycle later than this, stop the vehicle");
    s.add("deadline", deadline, "s", {0, 10},
          "A cycle that takes longer on the wall clock stops the vehicle. 0: none, which keeps "
          "runs repeatable");
    s.add(
        "brake_share", brake_share, "", {0.1, 1},
        "A plan must leave a stop with this share of the brakes' strength; else they go on fully");
    s.add("memory", memory, "s", {0, 10}, "An object that is no longer reported is kept this long");
  }
};

}  // namespace wayfield
