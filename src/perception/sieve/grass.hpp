#pragma once

#include <bitset>

#include "perception/sieve/returns.hpp"
#include "perception/sieve/strays.hpp"
#include "perception/sieve/tally.hpp"

namespace wayfield {

/// Finds what is low and lets beams in. They end in it at random depths. A rock ends them side by
/// side, and none gets behind it.
class Grass {
 public:
  /// With a `height` of zero, nothing is grass.
  Grass(float height, float scale) : height_(height), scale_(scale) {}

  void take_from(Returns& returns, const Exposure& exposure);

  /// The height up to which the ground at `place` may be hidden, if the last scan had grass there.
  float height_near(const Returns& returns, Vec2 place) const;
  /// Whether it had more than the rims of a few stones give.
  bool is_about() const { return tufted_squares_ > 40; }

 private:
  enum class Proof { kGlimpse, kSure };

  void find_solids(const Returns& returns, const Exposure& exposure);
  bool is_on_surface(const Returns& returns, int i, float beam_step, Proof proof) const;

  float height_;
  float scale_;
  Strays glimpses_{scale_};
  std::vector<Point> glimpsed_ = with_capacity<Point>(kClusterRoom);
  std::bitset<PointIndex::kSquares> near_solid_;
  Tally tufts_;
  int tufted_squares_ = 0;
};

}  // namespace wayfield
