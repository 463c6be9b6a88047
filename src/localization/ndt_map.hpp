#pragma once

#include <array>
#include <vector>

#include "perception/voxels.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield::ndt {

/// A normal distribution, along those of its axes in which it is narrow. Along the others its
/// spread tells of the grid and not of the world, and is left out.
struct Cell {
  Point mean;
  std::array<Point, 2> axes;       ///< Of length 1; the narrowest first.
  std::array<float, 2> precision;  ///< 1 / variance along each. The second is 0 for a surface.
};

/// Cells of one size. They are half a side apart, so that a point always lies near the middle of
/// the one that it is given.
struct Grid {
  /// Null where the map has nothing.
  const Cell* cell_at(Vec3 place) const {
    const Vec3 scaled = (2.0 / side) * place + Vec3{0.5, 0.5, 0.5};
    if (!CubeIndex::reaches(scaled)) return nullptr;
    const std::uint32_t number = index.find(CubeIndex::key_at(scaled));
    return number == CubeIndex::kAbsent ? nullptr : &cells[number];
  }

  double side = 1.0;
  CubeIndex index;
  std::vector<Cell> cells;
};

/// Where the map has ground with nothing on it or over it. Its squares overlap as cells do.
struct BareGround {
  /// How far `place` is above it; minus infinity where there is none.
  double height_of(Vec3 place) const {
    const Vec3 scaled{2.0 / side * place.x + 0.5, 2.0 / side * place.y + 0.5, 0.0};
    if (!CubeIndex::reaches(scaled)) return -kInfinity;
    const std::uint32_t number = index.find(CubeIndex::key_at(scaled));
    return number == CubeIndex::kAbsent ? -kInfinity : place.z - heights[number];
  }

  double side = 1.0;
  CubeIndex index;
  std::vector<float> heights;
};

struct Map {
  static constexpr int kLevels = 4;

  Map(const Cloud& cloud, double finest_side);

  Vec3 origin;                      ///< Of the grids, in the map's frame.
  std::array<Grid, kLevels> grids;  ///< The finest first; each has twice the side of the last.
  BareGround ground;
};

}  // namespace wayfield::ndt
