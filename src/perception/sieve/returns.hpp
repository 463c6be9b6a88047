#pragma once

#include "perception/ground/point_loops.hpp"
#include "perception/sieve/point_index.hpp"
#include "perception/sight/sight_lines.hpp"

namespace wayfield {

/// How a scan was taken.
struct Exposure {
  Frame2 vehicle;   ///< In the world.
  float beam_step;  ///< The angle between neighbouring returns, rad.
  bool follows;     ///< Whether it goes on from the last.
};

/// One scan's obstacle points while they are sifted.
class Returns {
 public:
  enum class Matter : std::uint8_t { kSolid, kAirborne, kGrass };

  Returns(const SightLines& lines, float scale) : lines_(lines), scale_(scale) {}

  void begin(const BinnedPoints& binned, const Labelled& found);
  /// Points are indexed to 25 m, which is enough on bare ground in clear air. This goes on to 40 m.
  void widen() { index_.build(points_, std::numeric_limits<float>::max()); }
  /// Removes from `found` what was taken, labels it, and revises the floors that held nothing else.
  void end(Labelled& found, FloorMap& floors);

  const PointIndex& index() const { return index_; }
  Point operator[](int i) const { return points_[i]; }
  /// From the lidar, over the ground.
  Vec2 way_to(int i) const { return Vec2{points_[i].x, points_[i].y} - lines_.eye(); }
  bool is_from_laser(int i) const { return binned_.cell[sources_[i]] == PolarGrid::kCells; }
  /// Whether a beam within `aside` sectors has passed no higher, and has gone `depth` farther.
  bool is_passed(int i, float depth, int aside) const {
    return lines_.pass_beneath(binned_.cell[sources_[i]], aside,
                               {norm(way_to(i)), binned_.z[sources_[i]] * kHeightUnit},
                               depth * scale_);
  }

  void take(int i, Matter matter);
  bool is_taken(int i) const { return matter_[i] != Matter::kSolid; }
  int left_in(int square) const {
    return index_.count(square) - (taken_.empty() ? 0 : taken_in_[square]);
  }

 private:
  void revise_floor(int i, FloorMap& floors) const;

  const SightLines& lines_;
  float scale_;
  PointIndex index_{scale_};
  BinnedPoints binned_{};
  std::span<const Point> points_;
  std::span<const std::int32_t> sources_;
  std::vector<Matter> matter_ = std::vector<Matter>(kUsualPoints);
  std::vector<int> taken_ = with_capacity<int>(kUsualPoints);
  std::vector<int> taken_in_ = std::vector<int>(PointIndex::kSquares);
};

}  // namespace wayfield
