#pragma once

#include "planners/lattice/grid.hpp"
#include "wayfield/planners/lattice_config.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield::lattice {

/// Turns the grid into a graph, and finds the best way to any lane of its last row.
class PathFinder {
 public:
  PathFinder(const LatticeConfig& config, const Vehicle& vehicle, int capacity);

  /// A waypoint for each row. Where no way is free, it is one that meets the fewest obstacles.
  /// `anew` forgets the last search.
  std::span<const Cell> find(const Scene& scene, const Grid& grid, bool anew);

 private:
  Ways ways_from(const Grid& grid, Cell cell) const;
  void keep_lane_into_dead_end(const Grid& grid);
  double price_of_step(const Grid& grid, Cell from, Cell to) const;

  LatticeConfig config_;
  Vehicle vehicle_;
  DStarLite search_;
  std::vector<Cell> path_;
};

}  // namespace wayfield::lattice
