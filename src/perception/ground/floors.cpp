#include "perception/ground/floors.hpp"

namespace wayfield {
namespace {

constexpr float kSureRange = 25.0F;  // m. Farther out, a car in a dip looks like level ground.
constexpr float kBumpShare = 0.7F;   // Of a thing's height: a beam seldom meets its very top.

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

void settle_floors(FloorMap& map, LevelMap& levels, float min_height) {
  using enum Floor::Kind;
  using simd::Floats, simd::Ints, simd::larger, simd::smaller;
  const float scale = map.grid.scale();
  const float highest_kerb = 0.2F * scale;
  const float highest_bank = 0.5F * scale;  // That ground may climb over the smooth surface.
  const float least_bump = kBumpShare * min_height;
  struct Trails {  // The last ground in each sector.
    Floats range{};
    Floats level{};
    Floats z{};
    Floats slope{};
  };
  std::array<Trails, PolarGrid::kSectors / simd::kFloatLanes> all_trails;
  const auto settle = [&](const Floors& floors) {
    Trails& trails = all_trails[floors.sector / simd::kFloatLanes];
    const Floats gap = floors.range - trails.range;
    // What the last ground said of this place fades with distance, and the surface takes over.
    const Floats expected =
        trails.level * larger(1.0F - gap / (4.0F * scale + 0.1F * floors.range), Floats{});
    const Floats level = floors.z - simd::load<Floats>(&map.surface[floors.cell]);
    const Floats rise = level - expected;
    const Floats slack = 0.002F * floors.range;
    const Ints sunken = ~floors.are(kNone) & (larger(level, rise) < -0.5F * scale - 0.3F * gap);
    const Ints open = floors.are(kOpen) & ~sunken;
    // Beside a hole the surface is drawn down, while the ground goes straight on.
    const Floats climb = floors.z - trails.z;
    const Ints goes_on = (trails.range > 0.0F) & (level > highest_kerb) &
                         (floors.range < kSureRange * scale) & (gap < 0.35F * floors.range) &
                         (simd::abs(climb - trails.slope * gap) < 0.04F * scale + 0.03F * gap) &
                         (simd::abs(climb) < 0.1F * gap + 0.03F * scale);
    const Ints bumps = open & (rise > least_bump) & ~goes_on;
    Ints raised = bumps & (smaller(level, rise + larger(expected - highest_bank, Floats{})) >
                           highest_kerb + slack);
    if (simd::any(bumps & ~raised)) {
      for (int i = 0; i < simd::kFloatLanes; ++i) {
        if (bumps[i] != 0 && raised[i] == 0 &&
            stands_out(map.at(floors.ring, floors.sector + i), rise[i], min_height, levels,
                       map.grid))
          raised[i] = -1;
      }
    }
    const Ints ground = open & ~raised;
    const Ints grounded = floors.are(kUpright) & ~sunken & (rise < 0.01F * scale + slack);
    simd::store((ground | grounded) ? level : expected, &map.level[floors.cell]);
    const Ints kind = raised ? Floors::all(kRaised) : floors.kind;
    simd::store(sunken ? Floors::all(kSunken) : kind, &map.kind[floors.cell]);
    levels.erase(floors, sunken | raised);
    trails = {ground ? floors.range : trails.range, ground ? level : trails.level,
              ground ? floors.z : trails.z,
              ground ? (trails.slope * scale + climb) / (scale + gap) : trails.slope};
  };
  simd::dispatch([&] {
    map.for_each(settle);
    levels.fill_gaps();
  });
}

void drop_own_fittings(FloorMap& map, const VehicleBox& vehicle) {
  constexpr double kApron = 0.8;  // m around the body.
  constexpr double kBelt = 0.3;   // m more, in which a thing shows that it goes on outside.
  constexpr int kWidest = 32;     // Sectors.
  const PolarGrid& grid = map.grid;
  const double scale = grid.scale();
  const auto outside = [&](const Floor& floor) {
    const Vec2 place = map.eye + floor.range * grid.bearing(floor.sector);
    return std::max(std::abs(place.x) - 0.5 * vehicle.length,
                    std::abs(place.y) - 0.5 * vehicle.width) /
           scale;
  };
  const std::span near =
      map.list_within(norm(map.eye) + 0.5 * norm({vehicle.length, vehicle.width}) + 1.6 * scale);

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
      map.revise(floor);
    }
  }
}

}  // namespace wayfield
