#include "perception/ground/step_marks.hpp"

#include <cstring>

namespace wayfield {
namespace {

constexpr float kSidewaysRange = 45.0F;  // m. Farther out, returns are too sparse to show a kerb.
constexpr float kOutwardRange =
    27.9F;                          // m. Deeper rings cannot tell a step from a change of slope.
constexpr float kStepWidth = 0.4F;  // m

using Level = std::int16_t;

/// How far `top` stands over `foot`, in metres, less what the slopes to either side explain. The
/// four levels are evenly spaced, in order.
float step_in(int before, int foot, int top, int after) {
  if (std::max({before, foot, top, after}) == LevelMap::kNone) return 0.0F;
  const float step = top - foot - 0.5F * (foot - before + after - top);
  // A pit or a spike does not last.
  const float lasting = 3.0F * std::min(after - foot, top - before) + height_units(0.05F);
  return kHeightUnit * std::min(step, lasting);
}

/// Whether `here` is the first past halfway up a rise of at least `least`. It has no branches, so
/// that a loop over a ring vectorises.
bool crosses_rise(Level foot, Level last, Level here, Level top, Level least) {
  const auto middle = static_cast<Level>(static_cast<Level>(foot + top) >> 1);
  return static_cast<bool>(static_cast<int>(static_cast<Level>(top - foot) >= least) &
                           static_cast<int>(last < middle) & static_cast<int>(here >= middle) &
                           static_cast<int>(std::max(here, top) < LevelMap::kNone));
}

Level either(Level first, Level second) { return first != LevelMap::kNone ? first : second; }

/// Calls `visit` for each sector that passes `test`, which few do.
template <class Test, class Visit>
void for_sectors_where(Test test, Visit visit) {
  std::array<std::uint8_t, PolarGrid::kSectors> passed;
  for (int sector = 0; sector < PolarGrid::kSectors; ++sector) passed[sector] = test(sector);
  const std::uint8_t* end = passed.data() + passed.size();
  for (const std::uint8_t* at = passed.data(); at != end; ++at) {
    at = static_cast<const std::uint8_t*>(std::memchr(at, 1, end - at));
    if (at == nullptr) break;
    visit(static_cast<int>(at - passed.data()));
  }
}

struct MarkFinder {
  /// Marks the first cells on top of steps that run outward, and rise to the left if `up` is 1.
  void sideways(int ring, int up) const {
    const int span =
        PolarGrid::sectors_across(kStepWidth * grid.scale(), grid.inner_edge(ring), 8) + 1;
    const Level* own = levels.own(ring);
    const Level* last = levels.nearest(ring) - up;
    const Level* foot = levels.nearest(ring) - up * ((span + 1) / 2);
    const Level* top = foot + up * span;
    const auto least = static_cast<Level>(height_units(0.6F * min_step));
    for_sectors_where(
        [=](int i) { return crosses_rise(foot[i], last[i], own[i], top[i], least); },
        [&](int i) {
          const float step = step_in(foot[i - up * span], foot[i], top[i], top[i + up * span]);
          if (step < 0.7F * min_step) return;
          // The cell's lowest point is on the step's face, or else the face is in the cell before.
          const CellPoints cell = floors.points(PolarGrid::cell(ring, i));
          const bool on_face = 5 * (top[i] - own[i]) > top[i] - foot[i];
          const double range = grid.inner_edge(ring) + cell.outward() * grid.depth(ring);
          const double aside =
              (on_face ? cell.leftward() - 0.5 : -0.7 * up) * PolarGrid::kSectorAngle * range;
          const Vec2 bearing = grid.bearing(i);
          add({range * bearing + aside * left_of(bearing), up * bearing, step, i});
        });
  }

  /// The same for steps that run across the line of sight, and rise outward if `up` is 1.
  void outward(int ring, int up) const {
    std::array<const Level*, 8> rows;
    for (int k = 0; k < 8; ++k) rows[k] = levels.own(ring + up * (k - 4));
    const auto level = [rows](int offset, int otherwise, int i) {
      return either(rows[offset + 4][i], rows[otherwise + 4][i]);
    };
    const auto least = static_cast<Level>(height_units(0.7F * min_step));
    const double range = grid.inner_edge(ring) + (0.5 - 0.75 * up) * grid.depth(ring);
    // Each beam has its own small error of elevation, which shows as a step between rings.
    const double lowest = 0.6 * min_step + 0.003 * range;
    for_sectors_where(
        [=](int i) {
          return crosses_rise(level(-2, -1, i), level(-1, -2, i), level(0, 0, i), level(1, 0, i),
                              least);
        },
        [&](int i) {
          const float step = step_in(either(level(-4, -3, i), level(-2, -2, i)), level(-2, -1, i),
                                     level(1, 0, i), level(3, 2, i));
          if (step >= lowest && sudden_rise(ring, up, i) >= 0.6 * lowest)
            add({range * grid.bearing(i), -up * left_of(grid.bearing(i)), step, i});
        });
  }

  /// At the foot of a hill the smooth surface lags the ground, which shows as a step. So this is
  /// the rise in true height that the steeper of the slopes to either side leaves unexplained.
  double sudden_rise(int ring, int up, int sector) const {
    const auto lowest_point = [&](std::initializer_list<int> offsets) {
      const int found =
          ring + up * *std::find_if(offsets.begin(), offsets.end() - 1, [&](int offset) {
                   return levels.own(ring + up * offset)[sector] != LevelMap::kNone;
                 });
      const CellPoints cell = floors.points(PolarGrid::cell(found, sector));
      return Vec2{up * (grid.inner_edge(found) + cell.outward() * grid.depth(found)), cell.z()};
    };
    // A step was found, so each of these has a level.
    const Vec2 foot = lowest_point({-2, -1});
    const Vec2 top = lowest_point({1, 0});
    const Vec2 before = foot - lowest_point({-4, -3, -2});
    const Vec2 after = lowest_point({3, 2}) - top;
    const auto slope = [](Vec2 run) { return run.x > 0.0 ? run.y / run.x : 0.0; };
    return top.y - foot.y - std::max(slope(before), slope(after)) * (top.x - foot.x);
  }

  void add(const StepMark& mark) const {
    if (marks.size() < kMaxStepMarks) marks.push_back(mark);
  }

  const PolarGrid& grid;
  const FloorMap& floors;
  const LevelMap& levels;
  float min_step;
  std::vector<StepMark>& marks;
};

}  // namespace

void find_step_marks(const FloorMap& floors, const LevelMap& levels, float min_step,
                     std::vector<StepMark>& marks) {
  marks.clear();
  const PolarGrid& grid = floors.grid;
  const MarkFinder finder{grid, floors, levels, min_step, marks};
  const int end = std::min(levels.rings().second, grid.ring_of(kSidewaysRange * grid.scale()));
  simd::dispatch([&] {
    for (int ring = levels.rings().first; ring < end; ++ring) {
      for (const int up : {-1, 1}) {
        finder.sideways(ring, up);
        if (grid.inner_edge(ring) < kOutwardRange * grid.scale()) finder.outward(ring, up);
      }
    }
  });
}

}  // namespace wayfield
