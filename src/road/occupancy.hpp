#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "wayfield/road/routing.hpp"

namespace wayfield {

/// Ground as square cells that are free or not. All beyond its border is not.
struct OccupancyGrid {
  Frame2 frame;  ///< At the outer corner of the first cell, with x along its row.
  double resolution = 0.0;
  int columns = 0;
  int rows = 0;
  std::vector<std::uint8_t> free;  ///< Row by row.

  bool is_free(int column, int row) const {
    return column >= 0 && column < columns && row >= 0 && row < rows &&
           free[row * columns + column] != 0;
  }
  /// The index of the free cell at `point`; negative if there is none.
  int free_cell_at(Vec2 point) const;
  Vec2 centre_of(int cell) const;

  /// Blocks every cell that free cells do not join to `cell`.
  void keep_joined_to(int cell);
  /// The distance from each cell's centre to the nearest blocked ground, m.
  std::vector<float> clearances() const;
  RoadSurface surface() const;
};

/// Whether blocked ground is near on both sides of `pose`.
bool is_in_corridor(const OccupancyGrid& grid, const Pose2& pose, const Body& body);

/// A way for `body` from `start` that keeps to the middle of the free ground, as cell centres: to
/// `goal`, or without one to the farthest roomy place. With `heading`, it sets off that way along a
/// corridor. It passes no `barred` place. Throws InputError if there is none.
Polyline way_across(const OccupancyGrid& grid, const Body& body, Vec2 start,
                    std::optional<double> heading, std::optional<Vec2> goal,
                    std::span<const Vec2> barred = {});

}  // namespace wayfield
