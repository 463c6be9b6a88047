#include "perception/floors.hpp"

namespace wayfield {
namespace {

constexpr float kBumpShare = 0.7F;  // Of a thing's height: a beam seldom meets its very top.

/// The level of the first open floor a little way behind this one, or none.
int level_behind(const Floor& floor, const LevelMap& levels, const PolarGrid& grid) {
  const int first = std::max(grid.ring_of(floor.range + 0.6F * grid.scale()), floor.ring + 1);
  const int last = grid.ring_of(1.25F * floor.range + grid.scale());
  for (int ring = first; ring <= last; ++ring) {
    const std::int16_t level = levels.own(ring)[floor.sector];
    if (level != LevelMap::kNone) return level;
  }
  return LevelMap::kNone;
}

/// Whether a floor, `rise` over the ground before it, is the top of a low thing: the ground must
/// come down again behind it, and to both sides too unless it is the full `min_height`.
bool stands_out(const Floor& floor, float rise, float min_height, const LevelMap& levels,
                const PolarGrid& grid) {
  constexpr float kRidgeRange = 20.0F;  // m. Farther out, a crest between two rings looks the same.
  const float scale = grid.scale();
  const int level = height_units(floor.z - floor.surface);
  const int drop = level - level_behind(floor, levels, grid);
  if (std::min(rise, drop * kHeightUnit) > min_height && floor.range < kRidgeRange * scale)
    return true;
  // A ring that grazes a kerb also rises and falls again, but the ground behind it stays up.
  if (drop < height_units(0.5F * min_height) && drop > -height_units(0.2F * scale)) return false;

  const int reach = PolarGrid::sectors_across(scale, floor.range, 30) + 1;
  const std::int16_t* beside = levels.nearest(floor.ring) + floor.sector;
  const auto lower = [limit = level - height_units(kBumpShare * min_height)](int other) {
    return other < limit;
  };
  return std::any_of(beside - reach, beside, lower) &&
         std::any_of(beside + 1, beside + reach + 1, lower);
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
    const float depth = grid.depth(ring);
    for (int i = 0; i < found; ++i) {
      const CellPoints cell = row[occupied[i]];
      const bool upright = (cell.layers_above() & kUprightLayers) != 0;
      floors[count++] = {edge + depth * cell.outward(),
                         cell.z(),
                         0.0F,
                         0.0F,
                         occupied[i],
                         static_cast<std::uint8_t>(ring),
                         upright ? Floor::Kind::kUpright : Floor::Kind::kOpen};
    }
  }
  return {floors, count};
}

void settle_floors(const PolarGrid& grid, LevelMap& levels, float min_height,
                   std::span<Floor> floors) {
  struct Trail {
    float range = 0.0F;
    float level = 0.0F;
  };
  const float scale = grid.scale();
  const float highest_kerb = 0.2F * scale;
  const float highest_bank = 0.5F * scale;  // That ground may climb over the smooth surface.
  const float least_bump = kBumpShare * min_height;
  std::array<Trail, PolarGrid::kSectors> trails{};
  for (Floor& floor : floors) {
    Trail& trail = trails[floor.sector];
    const float gap = floor.range - trail.range;
    // What the last ground said of this place fades with distance, and the surface takes over.
    const float expected =
        trail.level * std::max(1.0F - gap / (4.0F * scale + 0.1F * floor.range), 0.0F);
    const float level = floor.z - floor.surface;
    const float rise = level - expected;
    const float slack = 0.002F * floor.range;
    if (std::max(level, rise) < -0.5F * scale - 0.3F * gap) {
      floor.kind = Floor::Kind::kSunken;
    } else if (floor.kind == Floor::Kind::kUpright) {
      floor.level = rise < 0.01F * scale + slack ? level : expected;
      continue;
    } else if (rise > least_bump &&
               (std::min(level, rise + std::max(expected - highest_bank, 0.0F)) >
                    highest_kerb + slack ||
                stands_out(floor, rise, min_height, levels, grid))) {
      floor.kind = Floor::Kind::kRaised;
    } else {
      floor.level = level;
      trail = {floor.range, level};
      continue;
    }
    floor.level = expected;
    levels.erase(floor);
  }
  levels.fill_gaps();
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
  const std::span near =
      floors_within(grid, floors, 0.5 * norm({vehicle.length, vehicle.width}) + 1.6 * scale);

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

}  // namespace wayfield
