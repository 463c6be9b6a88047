#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

struct AutoConfig {
  double time_gap = 1.4;
  double lane_change_cost = 6.0;
  int attempts = 3;
  bool escape = true;

  void declare(Settings& s) {
    s.add("time_gap", time_gap, "s", {0, 5}, "Gap wished for behind moving traffic");
    s.add("lane_change_cost", lane_change_cost, "", {0, 1000},
          "Reluctance to change lanes; a metre of lost progress costs 3");
    s.add("attempts", attempts, "", {1, 8}, "Most manoeuvres refined in a cycle, until one passes");
    s.add("escape", escape,
          "Search steering and acceleration freely when no manoeuvre can be driven");
  }
};

}  // namespace wayfield
