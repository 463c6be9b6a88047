#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "mapping/survey.hpp"

namespace wayfield {

/// Cells around the lidar that grow with distance, as the gaps between returns do.
/// Rings are 0.125 m deep up to 4 m, and twice as deep from each of 4, 12, 28 and 60 m on: the ring
/// is read from the bits of a float. Sector 0 starts behind the vehicle.
class PolarGrid {
 public:
  static constexpr int kRings = 160;
  static constexpr int kSectors = Horizon::kSectors;
  static constexpr int kCells = kRings * kSectors;  ///< Also the cell of invalid points.
  static constexpr float kSectorAngle = 2.0 * kPi / kSectors;
  static constexpr float kCore = 4.0F;
  static constexpr int kRingShift = 18;

  explicit PolarGrid(double scale) : scale_(static_cast<float>(scale)) {
    for (int ring = 0; ring <= kRings; ++ring) {
      const std::uint32_t bits = std::bit_cast<std::uint32_t>(kCore) + (ring << kRingShift);
      edges_[ring] = scale_ * (std::bit_cast<float>(bits) - kCore);
    }
    for (int sector = 0; sector < kSectors; ++sector) {
      bearings_[sector] = direction((sector + 0.5) * kSectorAngle - kPi);
    }
  }

  static constexpr int wrapped(int sector) {
    return sector < 0 ? sector + kSectors : (sector >= kSectors ? sector - kSectors : sector);
  }
  static constexpr int cell(int ring, int sector) { return ring * kSectors + wrapped(sector); }
  static int sector_of(Vec2 point) { return Horizon::sector_of(point); }
  int ring_of(double range) const {
    const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(range / scale_) + kCore);
    return std::min<int>((bits - std::bit_cast<std::uint32_t>(kCore)) >> kRingShift, kRings - 1);
  }

  float scale() const { return scale_; }
  float inner_edge(int ring) const { return edges_[ring]; }
  float depth(int ring) const { return edges_[ring + 1] - edges_[ring]; }
  /// Unit vector through the middle of the sector.
  Vec2 bearing(int sector) const { return bearings_[sector]; }
  /// How many sectors make up `width` metres at `range`.
  static int sectors_across(float width, float range, int most) {
    return std::clamp(static_cast<int>(width / (range * kSectorAngle + 1e-3F) + 0.5F), 1, most);
  }

 private:
  float scale_;
  std::array<float, kRings + 1> edges_;
  std::array<Vec2, kSectors> bearings_;
};

/// Heights are stored in 16 bits, in these units.
inline constexpr float kHeightUnit = 1.0F / 512;
constexpr int height_units(float metres) { return static_cast<int>(metres / kHeightUnit); }

/// All that is kept of the points in one cell.
struct CellPoints {
  static constexpr std::uint32_t kEmpty = ~0U;
  static constexpr int kLayerShift = 23;  ///< From `lowest` to its layer, 0.25 m thick.
  static constexpr float kLayer = 0.25F;

  /// The lowest point: height + 2^15, then its place across the ring and the sector, a byte each.
  std::uint32_t lowest = kEmpty;
  std::uint32_t layers = 0;  ///< A bit for each layer that holds a point, modulo 32.

  float z() const { return (static_cast<int>(lowest >> 16) - 32768) * kHeightUnit; }
  /// The lowest point's place across its ring and its sector, from 0 to 1.
  float outward() const { return ((lowest >> 8 & 255U) + 0.5F) / 256; }
  float leftward() const { return ((lowest & 255U) + 0.5F) / 256; }
};

}  // namespace wayfield
