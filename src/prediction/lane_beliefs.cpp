#include "prediction/lane_beliefs.hpp"

#include <algorithm>
#include <utility>

namespace wayfield {
namespace {

constexpr double kMemory = 0.3;  // s
// In the unit of a misfit: the most that one cycle says against a lanelet, and what is held against
// one that the object cannot have come to.
constexpr double kMostEvidence = 40.0;
constexpr double kOutOfTheBlue = 30.0;

/// Within a cycle, a road user may pass over one short lanelet.
bool leads_to(const LaneMap& map, int from, int to) {
  const auto is_or_precedes = [&](int each) {
    return each == to || std::ranges::count(map[each].successors, to) > 0;
  };
  return from == to || map[from].left_neighbour.index == to ||
         map[from].right_neighbour.index == to ||
         std::ranges::any_of(map[from].successors, is_or_precedes);
}

}  // namespace

LaneBeliefs::LaneBeliefs(std::size_t capacity) {
  beliefs_.reserve(capacity);
  before_.reserve(capacity);
}

void LaneBeliefs::begin_cycle(double now) {
  const double elapsed = now - std::exchange(time_, now);
  kept_ = elapsed > 0.0 ? std::exp(-elapsed / kMemory) : 0.0;
  std::swap(beliefs_, before_);
  beliefs_.clear();
}

LanePlace LaneBeliefs::choose(const LaneMap& map, int id, std::span<LaneFit> fits) {
  const auto last = std::ranges::find(before_, id, &Belief::id);
  const double best = fits[0].misfit;
  for (LaneFit& fit : fits) {
    fit.misfit = std::min(fit.misfit - best, kMostEvidence) + 1e-3 * std::log1p(fit.misfit);
    if (last == before_.end()) continue;
    double prior = kOutOfTheBlue;
    for (const LaneFit& earlier : last->fits) {
      const double doubt = earlier.misfit - last->fits[0].misfit;
      if (doubt < prior && leads_to(map, earlier.place.lanelet, fit.place.lanelet)) prior = doubt;
    }
    fit.misfit = mix(fit.misfit, prior, kept_);
  }
  Belief belief{id};
  std::ranges::partial_sort_copy(fits, belief.fits, {}, &LaneFit::misfit, &LaneFit::misfit);
  if (beliefs_.size() < beliefs_.capacity()) beliefs_.push_back(belief);
  return belief.fits[0].place;
}

}  // namespace wayfield
