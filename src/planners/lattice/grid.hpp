#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "planners/lattice/dstar_lite.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield::lattice {

/// An edge of the drivable area, which moves only once it has been seen elsewhere for a while.
struct SteadyEdge {
  double offset = 0.0;
  double pending = 0.0;  ///< The least move that the present streak agrees on.
  int streak = 0;

  void see(double seen, int confirmations) {
    const double move = seen - offset;
    if (move * pending <= 0.0) streak = 0;
    if (streak == 0 || std::abs(move) < std::abs(pending)) pending = move;
    if (++streak < confirmations) return;
    offset += pending;
    streak = 0;
  }
};

struct LaneWaypoint {
  double offset = 0.0;
  bool blocked = false;    ///< Cost 1, before smoothing.
  bool spreads = false;    ///< What blocks it raises the cost of the lanes beside it too.
  bool traffic = false;    ///< Taken by something that goes the vehicle's way, and can be followed.
  bool closed = false;     ///< No lane change may end here.
  bool left_shut = false;  ///< Something lies between it and the lane to its left.
  unsigned taps = 0;  ///< A bit for each entry of the kernel that a blocked waypoint lays on it.
  double cost = 0.0;  ///< After smoothing, 0 to 1.
};

/// One waypoint of the map, and the lanes built at it.
struct Row {
  double s = 0.0;
  double speed = 0.0;    ///< V_W
  double arrival = 0.0;  ///< When the vehicle would get here on an empty road, s from now.
  SteadyEdge right;
  SteadyEdge left;
  int count = 0;
  std::array<LaneWaypoint, kMaxLanes> storage;

  /// From right to left; at least one.
  std::span<LaneWaypoint> lanes() { return std::span(storage).first(count); }
  std::span<const LaneWaypoint> lanes() const { return std::span(storage).first(count); }

  int lane_near(double offset) const {
    int lane = 0;
    while (lane + 1 < count && storage[lane].offset + storage[lane + 1].offset < 2.0 * offset)
      ++lane;
    return lane;
  }
};

/// The loaded part of the map: the rows `first` to `last`, `spacing` apart and fixed to the road.
class Grid {
 public:
  Grid(double row_spacing, int capacity) : spacing(row_spacing), rows_(capacity) {}

  double spacing;
  long first = 0;
  long last = -1;

  int capacity() const { return static_cast<int>(rows_.size()); }
  Row& operator[](long row) { return rows_[(row % capacity() + capacity()) % capacity()]; }
  const Row& operator[](long row) const {
    return rows_[(row % capacity() + capacity()) % capacity()];
  }
  LaneWaypoint& operator[](Cell cell) { return (*this)[cell.row].storage[cell.lane]; }
  const LaneWaypoint& operator[](Cell cell) const { return (*this)[cell.row].storage[cell.lane]; }

  /// The loaded row nearest to `s`.
  long row_at(double s) const { return std::lround(std::clamp<double>(s / spacing, first, last)); }
  /// The waypoint of `row` that is in the same lane as `cell`.
  Cell in_lane_of(Cell cell, long row) const {
    return {row, (*this)[row].lane_near((*this)[cell].offset)};
  }

 private:
  std::vector<Row> rows_;
};

}  // namespace wayfield::lattice
