#pragma once

#include "planners/lattice/grid.hpp"
#include "planners/pace.hpp"
#include "scene/road_obstacles.hpp"
#include "wayfield/planners/lattice_config.hpp"

namespace wayfield::lattice {

/// Loads the map's waypoints as the vehicle moves, and builds lanes at each from the drivable
/// width.
class LaneBuilder {
 public:
  LaneBuilder(const LatticeConfig& config, const Vehicle& vehicle);

  /// Drops the rows behind the vehicle and loads those up to `reach` ahead. False if the vehicle
  /// has jumped, so that all were loaded anew.
  bool load(const Scene& scene, double reach);
  /// Builds the lanes of every row, all free, between the map's edges and the lidar's kerbs.
  void build(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);

  Grid& grid() { return grid_; }
  const Grid& grid() const { return grid_; }

 private:
  void measure(const Scene& scene, const RoadObstacles& obstacles);
  void lay_lanes(const RoadSection& section, Row& row) const;

  LatticeConfig config_;
  Vehicle vehicle_;
  Grid grid_;
  long known_ = -1;             ///< The last row that has been measured before.
  std::vector<Interval> seen_;  ///< The drivable offsets of each row in this cycle.
};

}  // namespace wayfield::lattice
