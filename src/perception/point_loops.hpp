#pragma once

#include <cstdint>
#include <span>

#include "perception/polar_grid.hpp"
#include "wayfield/perception/ground.hpp"

// The two passes over every point, vectorised for the processor found at run time.
namespace wayfield {

/// The passes take this many points at a time, and may read and write up to the end of a block.
inline constexpr std::size_t kPointBlock = 512;

/// Points in the vehicle's frame, an array a field.
struct BinnedPoints {
  float* x;
  float* y;
  std::int16_t* z;  ///< In kHeightUnit.
  std::uint16_t* cell;

  BinnedPoints from(std::size_t first) const {
    return {x + first, y + first, z + first, cell + first};
  }
};

struct BinLimits {
  float range;
  float scale;
  Point body;  ///< Half the length, half the width, and the height of the vehicle's own returns.
};

/// Moves the cloud into the vehicle's frame, and enters each point in its cell of `grid`, which has
/// one cell more, for invalid points.
void bin_points(const CloudView& cloud, const BinLimits& limits, const BinnedPoints& out,
                CellPoints* grid);

/// How the points of one cell are labelled, by their height over its ground.
struct CellRule {
  static constexpr float kMarginUnit = 8 * kHeightUnit;
  static constexpr float kCeilingUnit = 64 * kHeightUnit;

  /// Up to `margin` a point gets `low`; then it is an obstacle, up to `ceiling`. With
  /// `near_upright` a point within the margin may yet be the foot of an obstacle.
  static std::uint32_t packed(float ground, float margin, float ceiling, PointLabel low,
                              bool near_upright) {
    const auto field = [](float value, int most) {
      return static_cast<std::uint32_t>(std::clamp(static_cast<int>(value), 0, most));
    };
    return field(ground / kHeightUnit + 32768.5F, 0xFFFF) << 16 |
           field(margin / kMarginUnit + 0.5F, 63) << 10 |
           field(ceiling / kCeilingUnit + 1.0F, 63) << 4 | (near_upright ? 8U : 0U) |
           static_cast<std::uint32_t>(low);
  }
  /// Every point lies far below this rule's ground.
  static std::uint32_t invalid() { return packed(64.0F, 0.0F, 0.0F, PointLabel::kInvalid, false); }
  static float ground(std::uint32_t rule) {
    return (static_cast<int>(rule >> 16) - 32768) * kHeightUnit;
  }
};

/// Indices within one block.
struct BlockPicks {
  std::array<std::int32_t, kPointBlock + 64> obstacles;
  std::array<std::int32_t, kPointBlock + 64> feet;  ///< Ground, unless an obstacle stands on them.
  std::size_t obstacle_count = 0;
  std::size_t foot_count = 0;
};

/// Labels `count` points, at most a block. A foot is at least `foot_height` over the ground.
void label_block(const BinnedPoints& points, std::size_t count, const std::uint32_t* rules,
                 float foot_height, PointLabel* labels, BlockPicks& picks);

}  // namespace wayfield
