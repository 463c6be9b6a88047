#pragma once

#include <bitset>

#include "geometry/plane.hpp"
#include "perception/ground/floor_map.hpp"
#include "perception/road_frame.hpp"

namespace wayfield {

/// The smooth shape of the ground. This is Algorithm 1 of Ning et al.: a plane for each patch of a
/// grid, fitted by iteration, and seeded from the patches nearer the vehicle.
class Surface {
 public:
  explicit Surface(const PolarGrid& grid) : grid_(grid) {}

  /// Fits the surface, starting from `near` under the vehicle, and sets each floor's `surface`.
  void fit(FloorMap& map, const Plane& near, const RoadFrame& road);

  /// Also where there is no floor.
  float height_at(float range, int sector) const;

  /// The size of the slope.
  simd::Floats steepness(const Floors& floors) const {
    return simd::load<simd::Floats>(&steepness_[floors.ring / kPatchRings][floors.sector]);
  }

 private:
  // A block of cells gives one sample, and a patch has twelve blocks.
  static constexpr int kBlockRings = 2;
  static constexpr int kBlockSectors = 4;
  static constexpr int kPatchRings = 8;
  static constexpr int kPatchSectors = 12;
  static constexpr int kBands = PolarGrid::kRings / kPatchRings;
  static constexpr int kWedges = PolarGrid::kSectors / kPatchSectors;
  static constexpr int kBlocksRound = PolarGrid::kSectors / kBlockSectors;

  static constexpr int kBlockRows = PolarGrid::kRings / kBlockRings;
  static constexpr std::uint32_t kNoSample = ~0U;

  struct Patch {
    Plane plane;
    double seen_to = 0.0;  ///< The farthest range at which ground has borne the plane out.
    float steepness = 0.0F;
    int support = 0;  ///< Its inliers.
  };

  void pick_samples();
  void mark_road(const RoadFrame& road);
  Patch seed(int band, int wedge) const;
  void spread_sideways(int band);
  Patch fitted(int band, int wedge, const Patch& prior) const;
  void evaluate(FloorMap& map);

  Vec2 wedge_bearing(int wedge) const;
  float band_middle(int band) const {
    return grid_.inner_edge(band * kPatchRings + kPatchRings / 2);
  }

  const PolarGrid& grid_;
  const FloorMap* map_ = nullptr;
  /// Each block's lowest open floor: its height, then its cell, in 16 bits each.
  std::array<std::array<std::uint32_t, kBlocksRound>, kBlockRows> blocks_;
  std::array<std::bitset<kBlocksRound>, kBlockRows> on_road_;
  std::array<std::array<Patch, kWedges>, kBands> patches_;
  using BySector = std::array<std::array<float, PolarGrid::kSectors>, kBands>;
  BySector heights_;  ///< Along each band's middle.
  BySector steepness_;
};

}  // namespace wayfield
