#pragma once

#include <span>

#include "perception/polar_grid.hpp"

namespace wayfield {

/// The open floors' heights over the smooth surface, on the polar grid. An empty cell takes the
/// height of the nearest one in its sector, so that a lidar's ring can be followed sideways where
/// it jumps in or out at a step.
class LevelMap {
 public:
  /// A missing height reads as this or more, m.
  static constexpr float kUnknown = 60.0F;

  LevelMap() : own_((PolarGrid::kRings + 2 * kPad) * kRow), filled_(PolarGrid::kRings * kRow) {}

  void build(std::span<const Floor> floors) {
    std::ranges::fill(own_, kNone);
    for (const Floor& floor : floors) {
      const float level = std::clamp(floor.z - floor.surface, -50.0F, 50.0F);
      own_[(floor.ring + kPad) * kRow + kWrap + floor.sector] =
          floor.kind == Floor::Kind::kOpen ? static_cast<std::int16_t>(level / kHeightUnit) : kNone;
    }
    for (int ring = 0; ring < PolarGrid::kRings; ++ring) {
      std::int16_t* row = &own_[(ring + kPad) * kRow];
      std::copy_n(row + PolarGrid::kSectors, kWrap, row);
      std::copy_n(row + kWrap, kWrap, row + kWrap + PolarGrid::kSectors);
    }
    const std::int16_t* __restrict own = &own_[kPad * kRow];
    std::int16_t* __restrict filled = filled_.data();
    for (int i = 0; i < PolarGrid::kRings * kRow; ++i) {
      std::int16_t level = own[i];
      for (int reach = 1; reach <= kReach; ++reach) {
        const std::int16_t next = std::min(own[i - reach * kRow], own[i + reach * kRow]);
        level = level == kNone ? next : level;
      }
      filled[i] = level;
    }
  }

  /// `ring` may be off the grid by up to four, and `sector` by up to 32.
  float own(int ring, int sector) const {
    return own_[(ring + kPad) * kRow + kWrap + sector] * kHeightUnit;
  }
  /// `sector` may be off the grid by up to 32.
  float nearest(int ring, int sector) const {
    return filled_[ring * kRow + kWrap + sector] * kHeightUnit;
  }

 private:
  static constexpr int kReach = 3;  // Rings: a ring jumps by about 8% at a kerb.
  static constexpr int kPad = 4;
  static constexpr int kWrap = 32;
  static constexpr int kRow = PolarGrid::kSectors + 2 * kWrap;
  static constexpr std::int16_t kNone = INT16_MAX;

  std::vector<std::int16_t> own_;
  std::vector<std::int16_t> filled_;
};

}  // namespace wayfield
