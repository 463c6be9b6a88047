#pragma once

#include <span>
#include <vector>

#include "base/simd.hpp"
#include "perception/ground/polar_grid.hpp"

namespace wayfield {

/// The lowest point of a cell.
struct Floor {
  enum class Kind : std::uint8_t {
    kNone,     ///< The cell is empty.
    kOpen,     ///< Nothing stands on it: it is ground unless it lies too high or too low.
    kUpright,  ///< The foot of something upright.
    kRaised,   ///< Above the ground.
    kSunken,   ///< Below the ground: a reflection.
    kOwn,      ///< Part of the vehicle.
    kSoft,     ///< On grass.
    kAirborne,
  };

  float range = 0.0F;
  float z = 0.0F;
  float surface = 0.0F;  ///< Height of the smooth surface here.
  float level = 0.0F;    ///< Height of the ground over the smooth surface.
  std::uint16_t sector = 0;
  std::uint8_t ring = 0;
  Kind kind = Kind::kOpen;

  int cell() const { return ring * PolarGrid::kSectors + sector; }
};

/// The floors of eight cells that lie side by side in a ring.
struct Floors {
  int ring;
  int sector;  ///< The first.
  int cell;
  simd::Floats range;
  simd::Floats z;
  simd::Ints kind;

  static simd::Ints all(Floor::Kind value) { return simd::Ints{} + static_cast<int>(value); }
  simd::Ints are(Floor::Kind value) const { return kind == all(value); }
};

inline simd::Ints height_units(simd::Floats metres) {
  return __builtin_convertvector(metres * (1.0F / kHeightUnit), simd::Ints);
}

/// The members of CellPoints for eight cells, in one line of the cache.
struct alignas(64) EightCells {
  EightCells() { lowest.fill(CellPoints::kEmpty); }

  std::array<std::uint32_t, simd::kFloatLanes> lowest;
  std::array<std::uint32_t, simd::kFloatLanes> layers{};
};

/// Every cell's floor, with an array for each member. Only `occupied` cells are kept up.
struct FloorMap {
  explicit FloorMap(const PolarGrid& polar) : grid(polar) {}

  /// Empties the cells, for `bin_points` to fill.
  void clear();
  /// Finds the cells that hold points, and tells open floors from upright ones.
  void find_kinds();

  const std::uint32_t* lowest(unsigned cell) const { return &cells[cell / 8].lowest[cell % 8]; }
  const std::uint32_t* layers(unsigned cell) const { return &cells[cell / 8].layers[cell % 8]; }
  CellPoints points(int cell) const { return {*lowest(cell), *layers(cell)}; }
  Floor at(int ring, int sector) const {
    const int cell = ring * PolarGrid::kSectors + sector;
    return {grid.inner_edge(ring) + grid.depth(ring) * points(cell).outward(),
            points(cell).z(),
            surface[cell],
            level[cell],
            static_cast<std::uint16_t>(sector),
            static_cast<std::uint8_t>(ring),
            static_cast<Floor::Kind>(kind[cell])};
  }
  /// Takes its kind and its level.
  void revise(const Floor& floor) {
    kind[floor.cell()] = static_cast<int>(floor.kind);
    level[floor.cell()] = floor.level;
  }
  /// Lists the floors up to about `range`, ring by ring. They last until the next call.
  std::span<Floor> list_within(double range);

  /// Calls `visit(floors)` for each eight of which one is there, ring by ring.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const auto& [ring, sector] : std::span(occupied).first(occupied_count))
      visit(eight_at(ring, sector));
  }
  Floors eight_at(int ring, int sector) const {
    const int cell = ring * PolarGrid::kSectors + sector;
    const auto point = simd::load<simd::Words>(lowest(cell));
    const simd::Floats outward = simd::to_floats(point >> 8 & 255) + 0.5F;
    return {ring,
            sector,
            cell,
            grid.inner_edge(ring) + grid.depth(ring) / 256 * outward,
            (simd::to_floats(point >> 16) - 32768.0F) * kHeightUnit,
            simd::load<simd::Ints>(&kind[cell])};
  }
  /// kNone for an empty cell, whose `kind` may be left over from another scan.
  Floor::Kind kind_at(int cell) const {
    return *layers(cell) == 0 ? Floor::Kind::kNone : static_cast<Floor::Kind>(kind[cell]);
  }

  /// `layers` from `cell` on, with bit 0 for the lowest point's.
  simd::Words layers_above(int cell) const {
    const auto bits = simd::load<simd::Words>(layers(cell));
    const simd::Words layer = simd::load<simd::Words>(lowest(cell)) >> CellPoints::kLayerShift;
    return bits >> (layer & 31) | bits << (-layer & 31);
  }

  const PolarGrid& grid;
  Vec2 eye;                   ///< The grid's centre, in the vehicle's frame.
  std::pair<int, int> rings;  ///< The first that has a floor, and the one after the last.
  /// The ring and the first sector of each eight cells that are not all empty.
  std::array<std::pair<std::int16_t, std::int16_t>, PolarGrid::kCells / simd::kFloatLanes> occupied;
  std::size_t occupied_count = 0;
  std::vector<EightCells> cells{PolarGrid::kCells / simd::kFloatLanes +
                                1};  ///< The last is for invalid points.
  std::vector<float> surface = std::vector(PolarGrid::kCells, 0.0F);
  std::vector<float> level = std::vector(PolarGrid::kCells, 0.0F);
  std::vector<std::int32_t> kind = std::vector(PolarGrid::kCells, 0);
  std::vector<Floor> listed{PolarGrid::kCells};
};

}  // namespace wayfield
