#include "perception/ground/slabs.hpp"

#include <utility>

namespace wayfield {
namespace {

constexpr float kWidestSlab = 3.5F;   // m. A lorry's tail lift, seen at an angle.
constexpr float kLongestRamp = 1.5F;  // m
constexpr float kAbruptEdge = 0.28F;  // As a slope. A hummock's flanks are gentler.
constexpr float kSlabRange = 12.0F;   // m. Farther out, a lidar's rings are not closed.

/// From `right` to `left` along their ring; very long if they are in different rings.
float arc_between(const Floor& right, const Floor& left) {
  if (right.ring != left.ring) return 1e3F;
  return (left.sector - right.sector) * PolarGrid::kSectorAngle * left.range;
}

class SlabRaiser {
 public:
  SlabRaiser(FloorMap& map, float min_height) : map_(map), min_height_(min_height) {}

  /// The least change of height that counts as a slab's edge.
  float edge() const { return 0.25F * min_height_; }

  /// Raises the floors between two feet, if most of them are high enough.
  void try_between(Floor& right, Floor& left) {
    const std::span tops(&right, &left);
    const auto ground_at = [&](const Floor& top) {
      return std::lerp(right.z, left.z, arc_between(right, top) / arc_between(right, left));
    };
    const auto high = [&](const Floor& top) {
      return top.kind != Floor::Kind::kUpright && top.z > ground_at(top) + 0.9F * min_height_;
    };
    if (2 * std::ranges::count_if(tops, high) < std::ssize(tops)) return;
    for (Floor& top : tops) {
      if (raise(top, ground_at(top))) tails_[top.sector] = {ground_at(top), top.range};
    }
  }

  /// Raises a floor just in front of a slab, if it still stands over the slab's ground.
  void follow(Floor& floor) {
    Tail& tail = tails_[floor.sector];
    if (floor.range > tail.range || floor.range < tail.range - kLongestRamp * map_.grid.scale() ||
        !raise(floor, tail.ground))
      tail = {};
  }

 private:
  struct Tail {
    float ground = 0.0F;
    float range = 0.0F;
  };

  bool raise(Floor& floor, float ground) const {
    if (floor.kind == Floor::Kind::kUpright || floor.z < ground + edge()) return false;
    floor.kind = Floor::Kind::kRaised;
    floor.level = ground - floor.surface;
    map_.revise(floor);
    return true;
  }

  FloorMap& map_;
  float min_height_;
  std::array<Tail, PolarGrid::kSectors> tails_{};
};

}  // namespace

// Rings are walked from the outside in, so that a ramp is followed down to where it is quite low.
void raise_slabs(FloorMap& map, float min_height) {
  const float widest = kWidestSlab * map.grid.scale();
  const std::span near = map.list_within(kSlabRange * map.grid.scale());
  SlabRaiser slabs(map, min_height);
  std::array<Floor*, 2> before{};
  Floor* foot = nullptr;  // Of the last edge that rose.
  float steepest = 0.0F;  // Since then.
  bool rising = false;
  for (std::size_t i = near.size(); i-- > 0;) {
    Floor& floor = near[i];
    if (floor.kind != Floor::Kind::kOpen) continue;
    slabs.follow(floor);
    Floor* earlier = std::exchange(before[0], std::exchange(before[1], &floor));
    const bool close = earlier != nullptr && arc_between(floor, *earlier) < 0.3F * widest;
    const float rise = close ? floor.z - earlier->z : 0.0F;
    if (rise > slabs.edge() && !rising) steepest = 0.0F;
    if (close) steepest = std::max(steepest, std::abs(rise) / arc_between(floor, *earlier));
    if (rise > slabs.edge() && !rising) foot = earlier;
    rising = rise > slabs.edge();
    if (rise < -slabs.edge() && foot != nullptr && steepest > kAbruptEdge &&
        arc_between(floor, *foot) < widest) {
      slabs.try_between(floor, *foot);
    }
  }
}

}  // namespace wayfield
