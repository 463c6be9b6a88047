#pragma once

#include <array>
#include <optional>

#include "localization/pairing.hpp"

namespace wayfield::ndt {

/// Enough for the rough shape of a scan.
inline constexpr std::size_t kFewPoints = 600;
/// Cells. No cell this far above the foot of a guardrail takes in its top.
inline constexpr double kAboveRails = 2.0;

/// The long walls beside the vehicle. In a map of few scans, one column of points on a wall looks
/// like a pole, and with a ring on the floor like a surface. Either would seem to fix the place in
/// a corridor, and at the spot from which the map was scanned.
class GrazedWalls {
 public:
  /// Those that take a good share of the scan, told by the way that they face.
  static GrazedWalls high(const Placing& all);
  /// Guardrails too. Their cells take in ground and face any way, so they are told by lying in
  /// line.
  /// Nothing unless nearly all that stands upright does so.
  static std::optional<GrazedWalls> high_and_low(const Placing& all);

  /// Whether the cell's shape may be one of the lidar's making.
  bool cast_doubt_on(const Pairing& pairing) const;

 private:
  static constexpr int kStrips = 64;  // Each a cell wide.

  explicit GrazedWalls(const Placing& all)
      : grid_(all.grid), vehicle_(all.pose.position), per_cell_(1.0 / all.grid.side) {}

  /// In cells from the vehicle.
  Vec2 place_of(const Pairing& pairing) const {
    return per_cell_ * Vec2{pairing.arm.x, pairing.arm.y};
  }
  static int strip_of(double offset) {
    return static_cast<int>(std::clamp(offset + 0.5 * kStrips, 0.0, kStrips - 1.0));
  }
  void mark_wall(int strip, int reach);

  const Grid& grid_;
  Vec3 vehicle_;
  double per_cell_;
  double rise_ = 0.75;  ///< Cells. A surface beside a wall must go on so far upward to count.
  Vec2 across_;
  std::array<bool, kStrips> by_wall_{};
};

}  // namespace wayfield::ndt
