#include "perception/floors.hpp"

#include <utility>

#include "perception/tune.hpp"

namespace wayfield {
namespace {

/// Whether the ground lies at least `drop` lower a little way to both sides of a floor.
bool stands_out(const Floor& floor, const LevelMap& levels, float drop, float scale) {
  const int reach = PolarGrid::sectors_across(TUNE(BUMPW, 1.0) * scale, floor.range, 30) + 1;
  const float limit = floor.z - floor.surface - drop;
  const auto lower_towards = [&](int side) {
    for (int i = 1; i <= reach; ++i) {
      if (levels.nearest(floor.ring, floor.sector + side * i) < limit) return true;
    }
    return false;
  };
  return lower_towards(-1) && lower_towards(1);
}

/// From `right` to `left` along their ring; very long if they are in different rings.
float arc_between(const Floor& right, const Floor& left) {
  if (right.ring != left.ring) return 1e3F;
  return (left.sector - right.sector) * PolarGrid::kSectorAngle * left.range;
}

class SlabRaiser {
 public:
  SlabRaiser(float min_height, float scale) : min_height_(min_height), scale_(scale) {}

  /// The least change of height that counts as a slab's edge.
  float edge() const { return TUNE(SLABE, 0.25) * min_height_; }

  /// Raises the floors between two feet, if most of them are high enough.
  void try_between(Floor& right, Floor& left) {
    const std::span tops(&right, &left);
    const auto ground_at = [&](const Floor& top) {
      return std::lerp(right.z, left.z, arc_between(right, top) / arc_between(right, left));
    };
    const auto high = [&](const Floor& top) {
      return top.kind != Floor::Kind::kUpright &&
             top.z > ground_at(top) + TUNE(SLABH, 0.9) * min_height_;
    };
    if (2 * std::ranges::count_if(tops, high) < std::ssize(tops)) return;
    for (Floor& top : tops) {
      if (raise(top, ground_at(top))) tails_[top.sector] = {ground_at(top), top.range};
    }
  }

  /// Raises a floor just in front of a slab, if it still stands over the slab's ground.
  void follow(Floor& floor) {
    Tail& tail = tails_[floor.sector];
    if (floor.range > tail.range || floor.range < tail.range - TUNE(TAIL, 1.5) * scale_ ||
        !raise(floor, tail.ground))
      tail = {};
  }

 private:
  struct Tail {
    float ground = 0.0F;
    float range = 0.0F;
  };

  bool raise(Floor& floor, float ground) const {
    if (floor.kind == Floor::Kind::kUpright || floor.z < ground + TUNE(SLABT, 1) * edge())
      return false;
    floor.kind = Floor::Kind::kRaised;
    floor.level = ground - floor.surface;
    return true;
  }

  float min_height_;
  float scale_;
  std::array<Tail, PolarGrid::kSectors> tails_{};
};

}  // namespace

std::span<Floor> list_floors(const PolarGrid& grid, const CellPoints* cells, Floor* floors) {
  constexpr std::uint32_t kUprightLayers = 0b111100;  // From 0.25 to 1.5 m above the lowest point.
  std::size_t count = 0;
  std::array<std::uint16_t, PolarGrid::kSectors> occupied;
  for (int ring = 0; ring < PolarGrid::kRings; ++ring) {
    const CellPoints* row = cells + ring * PolarGrid::kSectors;
    int found = 0;
    for (int sector = 0; sector < PolarGrid::kSectors; ++sector) {
      occupied[found] = sector;
      found += row[sector].layers != 0 ? 1 : 0;
    }
    const float edge = grid.inner_edge(ring);
    const float part = grid.depth(ring) / 256;
    for (int i = 0; i < found; ++i) {
      const CellPoints& cell = row[occupied[i]];
      Floor& floor = floors[count++];
      floor.range = edge + part * ((cell.lowest >> 8 & 255U) + 0.5F);
      floor.z = (static_cast<int>(cell.lowest >> 16) - 32768) * kHeightUnit;
      floor.sector = occupied[i];
      floor.turn = cell.lowest & 255U;
      floor.ring = ring;
      floor.kind =
          (cell.layers_above() & kUprightLayers) != 0 ? Floor::Kind::kUpright : Floor::Kind::kOpen;
    }
  }
  return {floors, count};
}

void settle_floors(const PolarGrid& grid, const LevelMap& levels, float min_height,
                   std::span<Floor> floors) {
  struct Trail {
    float range = 0.0F;
    float level = 0.0F;
  };
  std::array<Trail, PolarGrid::kSectors> trails{};
  const float scale = grid.scale();
  for (Floor& floor : floors) {
    Trail& trail = trails[floor.sector];
    const float gap = floor.range - trail.range;
    // What the last ground said of this place fades with distance, and the surface takes over.
    const float expected =
        trail.level * std::max(1.0F - gap / (TUNE(FADE, 4) * scale + 0.1F * floor.range), 0.0F);
    const float level = floor.z - floor.surface;
    const float rise = level - expected;
    const float slack = TUNE(SLACK, 0.002) * floor.range;
    floor.level = expected;
    if (std::max(level, rise) < -TUNE(SUNK, 0.5) * scale - TUNE(SUNKG, 0.3) * gap) {
      floor.kind = Floor::Kind::kSunken;
    } else if (floor.kind == Floor::Kind::kUpright) {
      if (rise < TUNE(UPR, 0.01) * scale + slack) floor.level = level;
    } else if (std::min(level, rise + std::max(expected - TUNE(CLIMB, 0.5) * scale, 0.0F)) >
                   TUNE(RISE, 0.2) * scale + slack ||
               (rise > TUNE(BUMP, 0.7) * min_height &&
                stands_out(floor, levels, TUNE(BUMP, 0.7) * min_height, scale))) {
      floor.kind = Floor::Kind::kRaised;
    } else {
      floor.level = level;
      trail = {floor.range, level};
    }
  }
}

// Rings are walked from the outside in, so that a ramp is followed down to where it is quite low.
void raise_slabs(const PolarGrid& grid, float min_height, std::span<Floor> floors) {
  const float widest = TUNE(SLABW, 3.5) * grid.scale();
  const int last_ring = grid.ring_of(12.0 * grid.scale());
  const std::span near(floors.begin(),
                       std::ranges::upper_bound(floors, last_ring, {}, &Floor::ring));
  SlabRaiser slabs(min_height, grid.scale());
  std::array<Floor*, 2> before{};
  Floor* foot = nullptr;  // Of the last edge that rose.
  bool rising = false;
  for (std::size_t i = near.size(); i-- > 0;) {
    Floor& floor = near[i];
    if (floor.kind != Floor::Kind::kOpen) continue;
    slabs.follow(floor);
    Floor* earlier = std::exchange(before[0], std::exchange(before[1], &floor));
    const bool close = earlier != nullptr && arc_between(floor, *earlier) < 0.3F * widest;
    const float rise = close ? floor.z - earlier->z : 0.0F;
    if (rise > slabs.edge() && !rising) foot = earlier;
    rising = rise > slabs.edge();
    if (rise < -slabs.edge() && foot != nullptr && arc_between(floor, *foot) < widest) {
      slabs.try_between(floor, *foot);
    }
  }
}

void drop_own_fittings(const PolarGrid& grid, const VehicleBox& vehicle, std::span<Floor> floors) {
  constexpr double kApron = 0.8;  // m around the body.
  constexpr double kBelt = 0.3;   // m more, in which a thing shows that it goes on outside.
  constexpr int kWidest = 32;     // Sectors.
  const double scale = grid.scale();
  const auto outside = [&](const Floor& floor) {
    const Vec2 place = floor.range * grid.bearing(floor.sector);
    return std::max(std::abs(place.x) - 0.5 * vehicle.length,
                    std::abs(place.y) - 0.5 * vehicle.width) /
           scale;
  };
  const int last_ring = grid.ring_of(0.5 * norm({vehicle.length, vehicle.width}) + 1.6 * scale);
  const std::span near(floors.begin(),
                       std::ranges::upper_bound(floors, last_ring, {}, &Floor::ring));

  enum class Holds : std::uint8_t { kNothing, kSpeck, kSolid };
  std::array<Holds, PolarGrid::kSectors> sectors{};
  for (const Floor& floor : near) {
    if (floor.kind == Floor::Kind::kOpen || outside(floor) > kApron + kBelt) continue;
    const bool speck =
        floor.kind == Floor::Kind::kRaised && floor.z > 0.5 * scale && outside(floor) < kApron;
    sectors[floor.sector] = std::max(sectors[floor.sector], speck ? Holds::kSpeck : Holds::kSolid);
  }
  const auto width_towards = [&](int sector, int side) {
    int width = 0;
    for (int i = 0; i <= width + 3 && width < kWidest; ++i) {
      const Holds held = sectors[PolarGrid::wrapped(sector + side * i)];
      if (held != Holds::kNothing) width = held == Holds::kSolid ? kWidest : i;
    }
    return width;
  };
  for (Floor& floor : near) {
    if (floor.kind == Floor::Kind::kRaised && outside(floor) < kApron &&
        width_towards(floor.sector, -1) + width_towards(floor.sector, 1) < kWidest) {
      floor.kind = Floor::Kind::kOwn;
    }
  }
}

void Sight::survey(const PolarGrid& grid, std::span<const Floor> floors, float sensor_height) {
  // The rings of a 16-beam lidar are still this close, as a share of the range, at 20 m.
  constexpr float kWidestGap = 0.5F;
  constexpr float kHidden = 1e6F;
  // A beam 7 degrees down, the shallowest lowest beam in use, lands eight heights away.
  const float blind = 8.0F * sensor_height + 2.5F * grid.scale();
  std::array<float, PolarGrid::kSectors> first{};
  reach_.fill(0.0F);
  for (const Floor& floor : floors) {
    float& reach = reach_[floor.sector];
    const float above = floor.z - floor.surface - floor.level;
    if (floor.kind == Floor::Kind::kSunken || floor.kind == Floor::Kind::kOwn ||
        above > sensor_height || floor.range > std::max(blind, (1.0F + kWidestGap) * reach)) {
      continue;
    }
    if (floor.kind == Floor::Kind::kOpen && first[floor.sector] == 0.0F) {
      first[floor.sector] = floor.range;
    }
    const bool hides = floor.kind == Floor::Kind::kUpright || above > 0.3F * sensor_height;
    reach = std::max(reach, hides ? kHidden : floor.range);
  }
  const auto seen = std::ranges::remove(first, 0.0F).begin();
  const auto median = first.begin() + (seen - first.begin()) / 2;
  std::nth_element(first.begin(), median, seen);
  blind_radius_ = *median;
}

bool Sight::reaches(Vec2 place) const {
  // A sparse lidar leaves single sectors empty.
  const int sector = PolarGrid::sector_of(place);
  return norm(place) <= std::max({reach_[PolarGrid::wrapped(sector - 1)], reach_[sector],
                                  reach_[PolarGrid::wrapped(sector + 1)]});
}

}  // namespace wayfield
