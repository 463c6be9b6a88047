#include "perception/floors.hpp"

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
      if (rise < TUNE(UPR, 0.03) * scale + slack) floor.level = level;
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
    if (floor.kind == Floor::Kind::kSunken || above > sensor_height ||
        floor.range > std::max(blind, (1.0F + kWidestGap) * reach)) {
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
