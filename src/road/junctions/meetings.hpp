#pragma once

#include <array>
#include <vector>

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// Two lanelets that cross or join, and the stretch of each on which vehicles would touch.
struct Meeting {
  std::array<int, 2> lanelets{};
  std::array<Interval, 2> s;
  bool merges = false;
};

/// From the lanelets' shapes and links alone. Throws InputError if too many lie on one another.
std::vector<Meeting> meetings_in(const LaneMap& map);

}  // namespace wayfield
