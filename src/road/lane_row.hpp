#pragma once

#include <algorithm>
#include <vector>

#include "road/lane_limits.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield {

inline constexpr int kLeft = 1;
inline constexpr int kRight = -1;

inline const Lanelet::Neighbour& neighbour_of(const Lanelet& lanelet, int side) {
  return side == kLeft ? lanelet.left_neighbour : lanelet.right_neighbour;
}

/// The lanelet `steps` lanes to the left that runs the same way; negative if there is none.
inline int lane_beside(const LaneMap& map, int index, int steps) {
  for (int i = 0; i < std::abs(steps) && index >= 0; ++i) {
    const Lanelet::Neighbour& next = neighbour_of(map[index], steps > 0 ? kLeft : kRight);
    index = next.oncoming ? -1 : next.index;
  }
  return index;
}

/// The side of the kerb.
inline int kerb_side(const LaneMap& map) { return map.features().keeps_left ? kLeft : kRight; }

/// How many lanes for cars lie between a lanelet and the kerb.
inline int lanes_to_kerb(const LaneMap& map, int index) {
  int count = 0;
  for (; count < static_cast<int>(kMostLinkedLanes); ++count) {
    index = lane_beside(map, index, kerb_side(map));
    if (index < 0 || !map[index].for_cars) break;
  }
  return count;
}

/// The nearest foot of `point` on a lanelet's centre line, however that bends.
inline LanePlace foot_on(const LaneMap& map, int index, Vec2 point) {
  constexpr double kStride = 4.0;  // m
  std::pair nearest{kInfinity, 0.0};
  for (int i = 0; i * kStride <= map.length(index); ++i)
    nearest = std::min(nearest, {norm(map.at(index, i * kStride).position - point), i * kStride});
  return map.project(index, point, nearest.second);
}

/// The foot on lanelet `index` of a point that lies beside `place` on a neighbour.
inline LanePlace foot_beside(const LaneMap& map, const LanePlace& place, Vec2 point, int index,
                             bool oncoming = false) {
  const double share = std::clamp(place.s / map.length(place.lanelet), 0.0, 1.0);
  return map.project(index, point, (oncoming ? 1.0 - share : share) * map.length(index));
}

struct RowLane {
  int index = 0;
  bool oncoming = false;
};

/// A lanelet with its neighbours and theirs, from its right to its left, up to any that is off
/// limits.
inline std::vector<RowLane> row_of(const LaneMap& map, int index) {
  std::vector<RowLane> row{{index, false}};
  for (const int side : {kRight, kLeft}) {
    for (RowLane lane{index, false};;) {
      const Lanelet::Neighbour& next = neighbour_of(map[lane.index], lane.oncoming ? -side : side);
      if (next.index < 0 || map[next.index].off_limits ||
          std::ranges::count(row, next.index, &RowLane::index) > 0)
        break;
      lane = {next.index, lane.oncoming != next.oncoming};
      row.insert(side == kLeft ? row.end() : row.begin(), lane);
    }
  }
  return row;
}

}  // namespace wayfield
