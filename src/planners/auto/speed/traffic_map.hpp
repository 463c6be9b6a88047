#pragma once

#include <vector>

#include "planners/auto/path/placement.hpp"
#include "planners/pace.hpp"
#include "wayfield/planners/auto_config.hpp"

namespace wayfield::autoplan {

/// What moving traffic makes each station of a path cost, per second, at each moment.
class TrafficMap {
 public:
  TrafficMap(const AutoConfig& config, const Vehicle& vehicle);

  /// Once per cycle.
  void prepare(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);

  /// Prices only `stations`, since a search visits few. Null if nothing comes near them.
  const Prices* price(const RoadTable& road, const Placement& placement, int moment,
                      Stations stations);

  std::span<const Body> bodies(int moment) const { return bodies_[moment]; }

 private:
  Body body_of(const Scene& scene, const RoadBox& box, double time, double weight) const;

  void add_drifter(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace,
                   const RoadBox& now);
  void add_bystanders(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);
  void add_pursuer(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);

  AutoConfig config_;
  Vehicle vehicle_;
  std::array<std::vector<Body>, kMoments + 1> bodies_;
  std::vector<bool> follows_;  ///< By forecast.
  std::vector<Prices> rows_;
};

}  // namespace wayfield::autoplan
