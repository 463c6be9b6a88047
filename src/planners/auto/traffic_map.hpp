#pragma once

#include <vector>

#include "planners/auto/pace.hpp"
#include "planners/auto/placement.hpp"

namespace wayfield::autoplan {

/// What moving traffic makes each station of a path cost, per second, at each moment.
class TrafficMap {
 public:
  struct Row {
    PerStation<float> nearness;
    PerStation<float> contact;  ///< Before the speed of impact is counted in.
    PerStation<float> speed;    ///< Along the road, of what is touched.
  };

  TrafficMap(const AutoConfig& config, const Vehicle& vehicle);

  /// Once per cycle.
  void prepare(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);

  /// Prices only `stations`, since a search visits few. Null if nothing comes near them.
  const Row* price(const RoadTable& road, const Placement& placement, int moment,
                   Stations stations);

 private:
  Body body_of(const Scene& scene, const RoadBox& box, double time, double weight) const;

  void add_pursuer(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);

  AutoConfig config_;
  Vehicle vehicle_;
  std::array<std::vector<Body>, kMoments + 1> bodies_;
  std::vector<bool> follows_;  ///< By forecast.
  std::vector<Row> rows_;
};

}  // namespace wayfield::autoplan
