#include "perception/sieve/weather.hpp"

namespace wayfield {
namespace {

// m. Farther out few flakes return enough light, and a lone return is more often from a leaf.
constexpr float kThickest = 12.0F;
constexpr float kRoundness = 0.4F;  // m over which the returns from one solid thing are spread.

/// How many neighbours a return needs among so many lone ones in 25 square metres.
int neighbours_needed(int flakes) {
  constexpr int kInClearAir = 10;  // Leaves and edges give so many.
  return flakes <= kInClearAir ? 1 : 1 + static_cast<int>(3.5 * std::sqrt(flakes - kInClearAir));
}

}  // namespace

void Weather::take_from(Returns& returns, const Exposure& exposure) {
  take_lone(returns, exposure);
  for (const int square : returns.index().squares()) {
    const int needed = neighbours_needed(flakes_.around(square));
    if (needed == 1) continue;
    returns.index().for_each_in(square, [&](int i) {
      if (!returns.is_taken(i) && returns.is_passed(i, kRoundness, 1) &&
          !has_neighbours(returns, i, needed, exposure.beam_step))
        returns.take(i, Returns::Matter::kAirborne);
    });
  }
}

void Weather::take_lone(Returns& returns, const Exposure& exposure) {
  constexpr int kFewReturns = 8;  // In three squares by three. Among more, none is taken for lone.
  // m between beams, from which a thing that matters may give a single return.
  constexpr float kCoarseSpacing = 0.28F;
  const double farthest = kCoarseSpacing * scale_ / exposure.beam_step;
  lone_.clear();
  lone_points_.clear();
  for (const int square : returns.index().squares()) {
    if (returns.left_in(square) > kFewReturns) continue;
    int around = 0;
    PointIndex::for_block(square, [&](int near) { around += returns.left_in(near); });
    if (around > kFewReturns) continue;
    returns.index().for_each_in(square, [&](int i) {
      if (returns.is_taken(i) || norm(returns.way_to(i)) > farthest || is_full(lone_) ||
          has_neighbours(returns, i, 1, exposure.beam_step))
        return;
      lone_.push_back(i);
      lone_points_.push_back(returns[i]);
    });
  }
  strays_.add(lone_points_, exposure.vehicle, exposure.follows);
  flakes_.clear();
  for (std::size_t k = 0; k < lone_.size(); ++k) {
    if (strays_.is_orderly(lone_points_[k])) continue;
    returns.take(lone_[k], Returns::Matter::kAirborne);
    if (norm(returns.way_to(lone_[k])) < kThickest * scale_ &&
        returns.is_passed(lone_[k], kRoundness, 1))
      flakes_.add(returns.index().square_of(lone_points_[k]));
  }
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
