#pragma once

#include "perception/sieve/returns.hpp"
#include "perception/sieve/strays.hpp"
#include "perception/sieve/tally.hpp"

namespace wayfield {

/// Finds snow, rain and dust. A lone return is airborne unless it is orderly. The lone ones also
/// measure how thick the weather is, and so how many neighbours a return has there by chance.
class Weather {
 public:
  explicit Weather(float scale) : scale_(scale) {}

  void take_from(Returns& returns, const Exposure& exposure);

 private:
  /// Lists the returns in sparse places that have fewer neighbours than `wanted`.
  void find_loose(const Returns& returns, float beam_step, double farthest, int wanted);
  /// Takes those of the list that are not orderly. Returns how many of them were in the open
  /// nearby.
  int take_lone(Returns& returns, const Exposure& exposure);
  bool has_neighbours(const Returns& returns, int i, int wanted, float beam_step) const;

  float scale_;
  Strays strays_{scale_};
  std::vector<int> loose_ = with_capacity<int>(kClusterRoom);
  std::vector<Point> lone_points_ = with_capacity<Point>(kClusterRoom);
  Tally flakes_;
};

}  // namespace wayfield
