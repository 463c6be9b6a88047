#include "perception/sight/sight_lines.hpp"

#include <bit>

namespace wayfield {
namespace {

constexpr float kNoBeam = 1e3F;

}  // namespace

void SightLines::trace(float height, float spread) {
  height_ = height;
  spread_ = spread;
  std::array<float, PolarGrid::kSectors> lowest;
  lowest.fill(kNoBeam);
  simd::dispatch([&] {
    using enum Floor::Kind;
    std::size_t left = floors_.occupied_count;
    for (int ring = PolarGrid::kRings - 1; ring >= 0; --ring) {
      for (; left > 0 && floors_.occupied[left - 1].first == ring; --left) {
        const Floors floors = floors_.eight_at(ring, floors_.occupied[left - 1].second);
        // A reflection's beam has not gone where its return seems to be.
        const simd::Ints none = floors.are(kNone) | floors.are(kSunken);
        const simd::Floats slope =
            none ? simd::Floats{} + kNoBeam : (floors.z - height) / floors.range;
        simd::store(simd::smaller(slope, simd::load<simd::Floats>(&lowest[floors.sector])),
                    &lowest[floors.sector]);
      }
      if (ring < kKeptRings) slopes_[ring] = lowest;
    }
  });
}

float SightLines::lowest_beyond(float range, int sector) const {
  const int ring = floors_.grid.ring_of(range) + 1;
  return ring < kKeptRings ? slopes_[ring][sector] : kNoBeam;
}

bool SightLines::pass_beneath(int cell, int aside, Vec2 place, float depth) const {
  constexpr float kLevel = 0.03F;  // m by which the beams of one ring differ.
  if (cell == PolarGrid::kCells) return false;
  const auto beyond = static_cast<float>(place.x + depth);
  float lowest = kNoBeam;
  for (int side = -aside; side <= aside; ++side)
    lowest = std::min(lowest,
                      lowest_beyond(beyond, PolarGrid::wrapped(cell % PolarGrid::kSectors + side)));
  return height_ + place.x * lowest < place.y + kLevel * floors_.grid.scale();
}

bool SightLines::pass_through(Vec2 place, Interval heights) const {
  constexpr float kPast = 0.15F;     // m from the middle of a map's cell.
  constexpr double kHummock = 0.26;  // m
  constexpr double kWire = 0.035;    // m over a hanging thing's lowest return that it surely fills.
  const float scale = floors_.grid.scale();
  const auto range = static_cast<float>(norm(place - eye()));
  if (range <= 2.0F * spread_) return false;
  const int sector = PolarGrid::sector_of(place - eye());
  // What was taken for a low thing has turned out to be a hummock.
  if (heights.high < kHummock * scale &&
      floors_.kind_at(PolarGrid::cell(floors_.grid.ring_of(range), sector)) == Floor::Kind::kOpen)
    return true;
  const double below_eye = surface_.height_at(range, sector) - height_;
  const auto slope_at = [&](double height) { return (below_eye + height) / range; };
  const float lowest = lowest_beyond(range + kPast * scale, sector);
  if (lowest > slope_at(heights.high)) return false;
  // Beams that rise may never return, so one that passes under something so high must do.
  if (heights.low > 0.0 && slope_at(heights.low) < 0.0) {
    return meets_a_floor_within(range + kPast * scale, sector,
                                {slope_at(heights.low), slope_at(heights.low + kWire * scale)});
  }
  // One that skims its top proves nothing: the ground's height is not known so well.
  return lowest < slope_at(heights.high - std::min(0.35 * heights.high, 0.15 * scale));
}

bool SightLines::meets_a_floor_within(float range, int sector, Interval slopes) const {
  for (int ring = floors_.grid.ring_of(range) + 1; ring < floors_.rings.second; ++ring) {
    const int cell = PolarGrid::cell(ring, sector);
    if (floors_.kind_at(cell) == Floor::Kind::kNone) continue;
    const Floor floor = floors_.at(ring, sector);
    const CellPoints points = floors_.points(cell);
    const std::uint32_t above =
        std::rotr(points.layers, static_cast<int>(points.lowest >> CellPoints::kLayerShift & 31));
    // Returns in the next layer may be no higher at all.
    const float top = floor.z + CellPoints::kLayer *
                                    std::max<int>(static_cast<int>(std::bit_width(above)) - 2, 0);
    if (slopes.overlaps({(floor.z - height_) / floor.range, (top - height_) / floor.range}))
      return true;
  }
  return false;
}

}  // namespace wayfield
