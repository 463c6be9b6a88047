#pragma once

#include <vector>

#include "prediction/lane_fit.hpp"

namespace wayfield {

/// Which lanelet each road user follows, by how well each has fitted over the last moments. Where
/// lanelets lie across each other, a single moment's fit often favours the wrong one.
class LaneBeliefs {
 public:
  explicit LaneBeliefs(std::size_t capacity);

  void begin_cycle(double now);
  /// The likeliest of `fits`, which are the object's in this cycle, the best first. It leaves the
  /// belief in each one's `misfit`. Does not allocate.
  LanePlace choose(const LaneMap& map, int id, std::span<LaneFit> fits);

 private:
  struct Belief {
    int id = 0;
    std::array<LaneFit, 6> fits;  ///< The likeliest first.
  };

  std::vector<Belief> beliefs_;
  std::vector<Belief> before_;
  double time_ = -kInfinity;
  double kept_ = 0.0;  ///< The weight of what was believed before.
};

}  // namespace wayfield
