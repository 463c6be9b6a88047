#pragma once

#include <vector>

#include "perception/ground/floor_map.hpp"

namespace wayfield {

/// The open floors' heights over the smooth surface, on the polar grid, in kHeightUnit.
class LevelMap {
 public:
  static constexpr std::int16_t kNone = 16000;  ///< Above any level; two of them still fit 16 bits.

  LevelMap() : own_((PolarGrid::kRings + 2 * kPad) * kRow), filled_(PolarGrid::kRings * kRow) {}

  void build(const FloorMap& map) {
    rings_ = map.rings;
    const simd::Ints none = simd::Ints{} + kNone;
    simd::dispatch([&] {
      std::ranges::fill(own_, kNone);
      map.for_each([&](const Floors& floors) {
        const simd::Ints level =
            height_units(floors.z - simd::load<simd::Floats>(&map.surface[floors.cell]));
        const simd::Ints clamped = simd::smaller(simd::larger(level, 1 - none), none - 1);
        simd::narrow(floors.are(Floor::Kind::kOpen) ? clamped : none, at(floors));
      });
      fill_gaps();
    });
  }

  /// Shows in `nearest` after the next `fill_gaps`.
  void erase(const Floors& floors, simd::Ints which) {
    simd::narrow(which ? simd::Ints{} + kNone : simd::widened(at(floors)), at(floors));
  }

  void fill_gaps() {
    constexpr int kReach = 3;  // Rings: a lidar's ring jumps by about 8% at a kerb.
    for (int ring = rings_.first; ring < rings_.second; ++ring) {
      const std::int16_t* __restrict levels = own(ring);
      std::int16_t* __restrict filled = &filled_[ring * kRow + kWrap];
      for (int i = 0; i < PolarGrid::kSectors; ++i) {
        std::int16_t level = levels[i];
        for (int reach = 1; reach <= kReach; ++reach) {
          const std::int16_t next = std::min(levels[i - reach * kRow], levels[i + reach * kRow]);
          level = level == kNone ? next : level;
        }
        filled[i] = level;
      }
      std::copy_n(filled + PolarGrid::kSectors - kWrap, kWrap, filled - kWrap);
      std::copy_n(filled, kWrap, filled + PolarGrid::kSectors);
    }
  }

  /// The first ring that has a floor, and the one after the last.
  std::pair<int, int> rings() const { return rings_; }

  /// A ring's levels, by sector. `ring` may be off the grid by up to four.
  const std::int16_t* own(int ring) const { return &own_[(ring + kPad) * kRow]; }

  /// The same for one of `rings()`, but an empty cell takes the level of the nearest one in its
  /// sector. So a lidar's ring can be followed sideways where it jumps in or out at a step. Sectors
  /// wrap round by up to 32.
  const std::int16_t* nearest(int ring) const { return &filled_[ring * kRow + kWrap]; }

  /// How far the highest of each floor's four neighbours is over `ground`, if by less than `limit`.
  simd::Ints rise_to_neighbours(const Floors& floors, simd::Ints ground, int limit) const {
    const auto rise = [&](const std::int16_t* levels) {
      const simd::Ints over = simd::widened(levels) - ground;
      return over & (over < limit);
    };
    const std::int16_t* beside = nearest(floors.ring) + floors.sector;
    const std::int16_t* along = own(floors.ring) + floors.sector;
    return simd::larger(simd::larger(rise(beside - 1), rise(beside + 1)),
                        simd::larger(rise(along - kRow), rise(along + kRow)));
  }

 private:
  static constexpr int kPad = 4;
  static constexpr int kWrap = 32;
  static constexpr int kRow = PolarGrid::kSectors + 2 * kWrap;

  std::int16_t* at(const Floors& floors) {
    return &own_[(floors.ring + kPad) * kRow + floors.sector];
  }

  std::vector<std::int16_t> own_;
  std::vector<std::int16_t> filled_;
  std::pair<int, int> rings_;
};

}  // namespace wayfield
