#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

enum class Style { kComfort, kRace };

inline constexpr std::array<std::string_view, 2> kStyleNames{"comfort", "race"};

struct RaceConfig {
  double grip_share = 0.92;
  double edge_error = 0.15;
  bool learns = true;

  void declare(Settings& s) {
    s.add("grip_share", grip_share, "", {0.2, 1},
          "Of the grip, that speeds are planned on. The rest is for correcting");
    s.add("edge_error", edge_error, "m", {0, 5}, "How far inside the route's edges a wall may be");
    s.add("learns", learns,
          "The tyres, the grip and the actuators' delay are learned while driving");
  }
};

}  // namespace wayfield
