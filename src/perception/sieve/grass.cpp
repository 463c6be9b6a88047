#include "perception/sieve/grass.hpp"

namespace wayfield {

void Grass::take_from(Returns& returns, const Exposure& exposure) {
  if (height_ == 0.0F) return;
  returns.widen();
  find_solids(returns, exposure);
  const auto mow = [&](int i) {
    if (returns[i].z <= height_ && !returns.is_from_laser(i))
      returns.take(i, Returns::Matter::kGrass);
  };
  const PointIndex& index = returns.index();
  index.for_each_in(PointIndex::kBeyond, mow);
  tufts_.clear();
  tufted_squares_ = 0;
  for (const int square : index.squares()) {
    if (!near_solid_[square]) index.for_each_in(square, mow);
    if (returns.left_in(square) == index.count(square)) continue;
    tufts_.add(square);
    ++tufted_squares_;
  }
}

/// Few beams reach a rock that the grass half hides, so a glimpse counts if it comes again.
void Grass::find_solids(const Returns& returns, const Exposure& exposure) {
  const PointIndex& index = returns.index();
  const auto mark = [&](int square) {
    PointIndex::for_block(square, [&](int near) { near_solid_[near] = true; });
  };
  near_solid_.reset();
  glimpsed_.clear();
  for (const int square : index.squares()) {
    int glimpse = -1;
    bool sure = false;
    index.for_each_in(square, [&](int i) {
      if (sure || !is_on_surface(returns, i, exposure.beam_step, Proof::kGlimpse)) return;
      glimpse = i;
      sure = is_on_surface(returns, i, exposure.beam_step, Proof::kSure);
    });
    if (sure) mark(square);
    if (glimpse >= 0 && returns[glimpse].z <= height_ && !is_full(glimpsed_))
      glimpsed_.push_back(returns[glimpse]);
  }
  glimpses_.add(glimpsed_, exposure.vehicle, exposure.follows);
  for (const Point glimpse : glimpsed_) {
    if (glimpses_.recurs(glimpse)) mark(index.square_of(glimpse));
  }
}

bool Grass::is_on_surface(const Returns& returns, int i, float beam_step, Proof proof) const {
  constexpr float kDepth = 0.07F;  // m over which the returns from a patch of surface are spread.
  constexpr float kHalfWidth = 0.15F;  // m, within 3 to 20 beams.
  constexpr float kRingGap = 0.015F;   // rad
  constexpr float kRise = 0.05F;       // m. With the last, less than to the next ring.
  if (returns.is_passed(i, 0.5F * kDepth, proof == Proof::kSure ? 1 : 0)) return false;
  const Vec2 way = returns.way_to(i);
  const auto spacing = static_cast<float>(beam_step * norm(way));
  const float across = std::clamp(kHalfWidth * scale_, 3.3F * spacing, 20.0F * spacing);
  const float beams = 2.0F * across / std::max(spacing, 1e-3F);
  const float wanted =
      proof == Proof::kSure ? std::max(0.65F * beams, 5.0F) : std::max(0.5F * beams - 1.0F, 2.0F);
  return returns.index().has_neighbours(
      i, static_cast<int>(wanted),
      {normalized(way), kDepth * scale_, across,
       std::min(kRise * scale_, kRingGap * static_cast<float>(norm(way)))});
}

float Grass::height_near(const Returns& returns, Vec2 place) const {
  constexpr int kFewestTufts = 6;  // The rim of a stone gives fewer.
  const int square = returns.index().square_of(to_point({place.x, place.y}));
  return square == PointIndex::kBeyond || tufts_.around(square) >= kFewestTufts ? height_ : 0.0F;
}

}  // namespace wayfield
