#pragma once

#include "perception/ground/surface.hpp"

namespace wayfield {

/// Where a lidar's beams have gone on their way to the floors.
class SightLines {
 public:
  SightLines(const FloorMap& floors, const Surface& surface) : floors_(floors), surface_(surface) {}

  /// The beams start at `height` over the grid's centre, or else within `spread` of it and no
  /// higher.
  void trace(float height, float spread);

  Vec2 eye() const { return floors_.eye; }

  /// Whether a beam within `aside` sectors of `cell` has passed a return no higher than it is, and
  /// has gone `depth` farther. `place` has the return's range and z.
  bool pass_beneath(int cell, int aside, Vec2 place, float depth) const;
  /// As `Beams::pass_through`.
  bool pass_through(Vec2 place, Interval heights) const;

 private:
  static constexpr int kKeptRings = 100;  ///< To 32 m.

  /// The least slope of the beams that go farther than `range`.
  float lowest_beyond(float range, int sector) const;
  bool meets_a_floor_within(float range, int sector, Interval slopes) const;

  const FloorMap& floors_;
  const Surface& surface_;
  float height_ = 0.0F;
  float spread_ = 0.0F;
  /// By ring and sector: the least slope of the beams that reach that ring.
  std::vector<std::array<float, PolarGrid::kSectors>> slopes_{kKeptRings};
};

}  // namespace wayfield
