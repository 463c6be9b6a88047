#include "perception/sieve/weather.hpp"

namespace wayfield {
namespace {

// m. Farther out few flakes return enough light, and a lone return is more often from a leaf.
constexpr float kThickest = 12.0F;
constexpr float kHerbs = 0.45F;     // m. Lone returns from lower down say nothing of the air.
constexpr float kRoundness = 0.4F;  // m over which the returns from one solid thing are spread.

/// How many neighbours a return needs among so many lone ones in 25 square metres.
int neighbours_needed(int flakes) {
  constexpr int kInClearAir = 10;  // Leaves and edges give so many.
  return flakes <= kInClearAir ? 1 : 1 + static_cast<int>(3.5 * std::sqrt(flakes - kInClearAir));
}

}  // namespace

void Weather::take_from(Returns& returns, const Exposure& exposure) {
  constexpr double kFarthestLone = 25.0;  // m. In clear air, a lone return from farther is a thing.
  constexpr int kFilledAir = 100;         // Lone returns nearby, in all.
  find_loose(returns, exposure.beam_step, kFarthestLone * scale_, 1);
  const int flakes = take_lone(returns, exposure);
  for (const int square : returns.index().squares()) {
    const int needed = neighbours_needed(flakes_.around(square));
    if (needed == 1) continue;
    returns.index().for_each_in(square, [&](int i) {
      if (!returns.is_taken(i) && returns.is_passed(i, kRoundness, 1) &&
          !has_neighbours(returns, i, needed, exposure.beam_step))
        returns.take(i, Returns::Matter::kAirborne);
    });
  }
  if (flakes < kFilledAir) return;
  // Then it also falls where too few flakes show to be counted.
  returns.widen();
  find_loose(returns, exposure.beam_step, kInfinity, 2);
  for (const int i : loose_) returns.take(i, Returns::Matter::kAirborne);
}

void Weather::find_loose(const Returns& returns, float beam_step, double farthest, int wanted) {
  constexpr int kFewReturns = 8;  // In three squares by three. Among more, none is loose.
  // m between beams, from which a thing that matters may give too few returns.
  constexpr double kCoarseSpacing = 0.28;
  const double most = square(std::min(farthest, kCoarseSpacing * scale_ / (wanted * beam_step)));
  loose_.clear();
  for (const int square : returns.index().squares()) {
    if (returns.left_in(square) > kFewReturns || !returns.index().is_within(square, most)) continue;
    int around = 0;
    PointIndex::for_block(square, [&](int near) { around += returns.left_in(near); });
    if (around > kFewReturns) continue;
    returns.index().for_each_in(square, [&](int i) {
      if (!returns.is_taken(i) && !is_full(loose_) &&
          !has_neighbours(returns, i, wanted, beam_step))
        loose_.push_back(i);
    });
  }
}

int Weather::take_lone(Returns& returns, const Exposure& exposure) {
  lone_points_.clear();
  for (const int i : loose_) lone_points_.push_back(returns[i]);
  strays_.add(lone_points_, exposure.vehicle, exposure.follows);
  flakes_.clear();
  int count = 0;
  for (const int i : loose_) {
    if (strays_.is_orderly(returns[i])) continue;
    returns.take(i, Returns::Matter::kAirborne);
    if (returns[i].z < kHerbs * scale_ || norm(returns.way_to(i)) > kThickest * scale_ ||
        !returns.is_passed(i, kRoundness, 1))
      continue;
    flakes_.add(returns.index().square_of(returns[i]));
    ++count;
  }
  return count;
}

bool Weather::has_neighbours(const Returns& returns, int i, int wanted, float beam_step) const {
  constexpr float kSteps = 2.2F;        // Two returns to either side are neighbours.
  constexpr float kRangeNoise = 0.04F;  // m between two returns from one surface.
  constexpr float kRingStep = 0.04F;    // rad. A little more than between a 16-beam lidar's rings.
  const auto range = static_cast<float>(norm(returns.way_to(i)));
  const float radius = std::max(kSteps * beam_step * range, kRangeNoise * scale_);
  return returns.index().has_neighbours(
      i, wanted, {{1.0, 0.0}, radius, radius, kRingStep * range + kRangeNoise * scale_});
}

}  // namespace wayfield
