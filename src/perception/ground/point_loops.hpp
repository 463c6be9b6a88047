#pragma once

#include <cstdint>
#include <span>

#include "perception/ground/floor_map.hpp"
#include "wayfield/perception/ground.hpp"

// The passes over every point, vectorised for the processor found at run time.
namespace wayfield {

/// The passes take this many points at a time, and may read and write up to the end of a block.
inline constexpr std::size_t kPointBlock = 512;

/// Places are stored in 16 bits each way, in these units times the vehicle's scale.
inline constexpr float kPlaceUnit = 1.0F / 256;

/// Points in the vehicle's frame, an array a field. The passes wait for memory, so it is small.
struct BinnedPoints {
  std::int32_t* place;  ///< y in the upper half, and x in the lower.
  std::int16_t* z;      ///< In kHeightUnit.
  std::uint16_t* cell;

  BinnedPoints from(std::size_t first) const { return {place + first, z + first, cell + first}; }

  /// Enters a point that is in no cell.
  void put(std::size_t index, Vec2 where, float scale) const {
    const auto units = [&](double metres) {
      return static_cast<std::int32_t>(std::lround(metres / (kPlaceUnit * scale)));
    };
    place[index] = units(where.y) * 65536 | (units(where.x) & 0xFFFF);
    z[index] = 0;
    cell[index] = PolarGrid::kCells;
  }

  Point at(std::size_t index, float scale) const { return unpacked(place[index], z[index], scale); }
  static Point unpacked(std::int32_t place, std::int16_t z, float scale) {
    const float unit = kPlaceUnit * scale;
    return {unit * static_cast<std::int16_t>(place), unit * (place >> 16), z * kHeightUnit};
  }
};

struct BinLimits {
  float range;
  float scale;
  Point body;  ///< Half the length, half the width, and the height of the vehicle's own returns.
  Vec2 eye;    ///< The polar grid's centre, in the vehicle's frame.
};

/// Moves the cloud into the vehicle's frame, and enters each point in its cell of `floors`.
void bin_points(const CloudView& cloud, const BinLimits& limits, const BinnedPoints& out,
                FloorMap& floors);

/// How the points of one cell are labelled, by their height over its ground, in 32 bits. Up to a
/// margin a point gets the cell's low label; then it is an obstacle, up to a ceiling. In an upright
/// cell, a point within the margin may yet be the foot of an obstacle.
///
/// From the highest bit: 16 for the ground, in kHeightUnit; 6 for the margin, in 8 units; 6 for the
/// ceiling, in 64 units; 1 for upright; 3 for the low label.
struct CellRule {
  /// Every point lies far below this rule's ground.
  static constexpr int kInvalid = 32767 << 16 | 1 << 4 | static_cast<int>(PointLabel::kInvalid);

  static float ground(std::uint32_t rule) {
    return static_cast<std::int16_t>(rule >> 16) * kHeightUnit;
  }
};

/// Small squares of ground on which something stands. They repeat every 51 m, which is too rare a
/// coincidence to matter.
struct Footprints {
  static constexpr int kSide = 256;
  static constexpr float kSquare = 0.2F;     // m
  static constexpr float kOffset = 8192.0F;  // Squares. Makes every place positive.

  float per_metre = 0.0F;
  std::array<bool, static_cast<std::size_t>(kSide) * kSide> covered{};

  bool& at(float x, float y) {
    const auto square = [&](float value) {
      return static_cast<int>(value * per_metre + kOffset) & (kSide - 1);
    };
    return covered[square(y) * kSide + square(x)];
  }
};

/// What labelling yields. Each array has room for a block more than all points.
struct Labelled {
  PointLabel* labels;
  Point* obstacles;       ///< With their height over the ground for z.
  std::int32_t* sources;  ///< The index of each obstacle among the points.
  std::int32_t* feet;     ///< Indices of points that are ground, unless an obstacle stands on them.
  Footprints* footprints;
  std::size_t obstacle_count = 0;
  std::size_t foot_count = 0;
};

void label_points(const BinnedPoints& points, std::size_t count, const std::uint32_t* rules,
                  float scale, Labelled& out);

/// Places up to a block of points on a raster whose middle is pixel `middle`, skipping those more
/// than `reach` pixels out. A key has 12 bits of row, 12 of column, and 8 of z in `z_unit`.
struct PixelKeys {
  float per_metre;
  float reach;
  int middle;
  float z_unit;

  /// Returns how many keys it wrote; repeats may be left out. `keys` has room for a block and 16
  /// more.
  std::size_t make(std::span<const Point> points, std::int32_t* keys) const;
};

}  // namespace wayfield
