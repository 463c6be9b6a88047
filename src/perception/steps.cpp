#include "perception/steps.hpp"

#include "perception/buffers.hpp"
#include "perception/tune.hpp"

namespace wayfield {
namespace {

constexpr std::size_t kMaxMarks = 4096;
constexpr float kStepRange = 45.0F;  // m. Farther out, returns are too sparse to show a kerb.

/// The size of the step in four levels in a row, which lies between the middle two; zero if they
/// show a slope, a spike or too little. Its sign is that of the change.
float step_in(float before, float from, float to, float after, float min_step) {
  const float change = to - from;
  const float lasting = change > 0.0F ? std::min(to, after) - std::max(from, before)
                                      : std::min(from, before) - std::max(to, after);
  const float slope = std::min(std::abs(from - before), std::abs(after - to));
  const bool known = std::max({before, from, to, after}) < LevelMap::kUnknown;
  return known && lasting > TUNE(LAST, 0.7) * min_step &&
                 std::abs(change) - slope > TUNE(SHARP, 0.8) * min_step
             ? change
             : 0.0F;
}

}  // namespace

StepFinder::StepFinder(const PolarGrid& grid, float min_step)
    : grid_(grid),
      min_step_(min_step),
      marks_(with_capacity<Mark>(kMaxMarks)),
      chain_(with_capacity<Vec2>(kMaxMarks)),
      steps_(with_capacity<Step>(kMaxMarks)) {}

void StepFinder::find(std::span<const Floor> floors, const LevelMap& levels,
                      const RoadFrame& road) {
  marks_.clear();
  steps_.clear();
  for (const Floor& floor : floors) {
    if (floor.range > kStepRange * grid_.scale() || marks_.size() + 2 > kMaxMarks) break;
    if (floor.kind != Floor::Kind::kOpen) continue;
    mark_sideways(floor, levels);
    mark_outward(floor, levels);
  }
  link_marks();
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    if (marks_[i].previous < 0) trace_chain(static_cast<int>(i));
  }
  cast_shadows();
  keep_bounding(road);
}

// Looks for a step between this floor and the next sector.
void StepFinder::mark_sideways(const Floor& floor, const LevelMap& levels) {
  const auto level = [&](int offset) { return levels.nearest(floor.ring, floor.sector + offset); };
  const int half = PolarGrid::sectors_across(TUNE(HALF, 0.25) * grid_.scale(), floor.range, 6);
  const float from = level(-half / 2 - (half > 1 ? 0 : 0));
  const float to = level(1 + (half + 1) / 2);
  if (std::abs(to - from) < TUNE(SHARP, 0.8) * min_step_) return;
  const float middle = 0.5F * (from + to);
  if ((floor.level < middle) == (level(1) < middle)) return;
  const float step =
      step_in(level(-half / 2 - half - 1), from, to, level(2 + (half + 1) / 2 + half), min_step_);
  if (step == 0.0F) return;
  // A cell's lowest point is on the low side, so the step lies within the lower cell.
  const int sector = PolarGrid::wrapped(floor.sector + (step > 0.0F ? 0 : 1));
  const Vec2 bearing = grid_.bearing(sector);
  marks_.push_back(
      {floor.range * bearing, step > 0.0F ? bearing : -bearing, std::abs(step), sector});
}

// Looks for a step between this floor and the next ring.
void StepFinder::mark_outward(const Floor& floor, const LevelMap& levels) {
  // Deeper rings cannot tell a step from a change of slope.
  if (grid_.depth(floor.ring) > TUNE(DEEP, 0.3) * grid_.scale()) return;
  const auto first_of = [&](int near, int far) {
    const float level = levels.own(floor.ring + near, floor.sector);
    return level < LevelMap::kUnknown ? level : levels.own(floor.ring + far, floor.sector);
  };
  const float next = first_of(1, 2);
  const float to = first_of(2, 1);
  if (to >= LevelMap::kUnknown || std::abs(next - floor.level) < 0.5F * std::abs(to - floor.level))
    return;
  if (std::abs(to - floor.level) < TUNE(SHARP, 0.8) * min_step_) return;
  const float step = step_in(first_of(-2, -3), floor.level, to, first_of(4, 3), min_step_);
  if (step == 0.0F) return;
  const Vec2 bearing = grid_.bearing(floor.sector);
  const double range =
      grid_.inner_edge(floor.ring) + (step > 0.0F ? 0.5 : 1.0) * grid_.depth(floor.ring);
  marks_.push_back({range * bearing, step > 0.0F ? -left_of(bearing) : left_of(bearing),
                    std::abs(step), floor.sector});
}

// Each mark takes the nearest that lies on along the step. Long links must run outward, where the
// gaps between a lidar's rings are.
void StepFinder::link_marks() {
  constexpr int kWindow = 10;  // Sectors.
  std::ranges::sort(marks_, [](const Mark& a, const Mark& b) {
    return a.sector != b.sector ? a.sector < b.sector
                                : squared_norm(a.place) < squared_norm(b.place);
  });
  const int count = static_cast<int>(marks_.size());
  for (int i = 0; i < count; ++i) {
    Mark& mark = marks_[i];
    const double range = norm(mark.place);
    const double longest = TUNE(LINK0, 0.8) * grid_.scale() + TUNE(LINK1, 0.2) * range;
    int best = -1;
    double least = kInfinity;
    for (const int way : {-1, 1}) {
      for (int k = 1; k < count; ++k) {
        const int j =
            i + way * k < 0 ? i - k + count : (i + way * k >= count ? i + k - count : i + way * k);
        const Mark& other = marks_[j];
        if (PolarGrid::wrapped(way * (other.sector - mark.sector)) > kWindow) break;
        const Vec2 link = other.place - mark.place;
        if (squared_norm(link) > square(std::min(longest, least))) continue;
        const double length = norm(link);
        const double straight = std::min(dot(link, mark.along), dot(link, other.along));
        const double cost = 3.0 * length - 2.0 * straight;
        if (straight > TUNE(STRAIGHT, 0.3) * length && cost < least &&
            cost < TUNE(COST, 1.5) * longest) {
          least = cost;
          best = j;
        }
      }
    }
    if (best < 0 || least >= marks_[best].gap) continue;
    if (marks_[best].previous >= 0) marks_[marks_[best].previous].next = -1;
    mark.next = best;
    marks_[best].previous = i;
    marks_[best].gap = least;
  }
}

// Smooths a chain of marks, and cuts it into straight steps.
void StepFinder::trace_chain(int first) {
  const double scale = grid_.scale();
  chain_.clear();
  double height = 0.0;
  for (int i = first; i >= 0; i = marks_[i].next) {
    chain_.push_back(marks_[i].place);
    height += marks_[i].height;
  }
  if (chain_.size() < TUNE(CHAIN, 4) ||
      norm(chain_.back() - chain_.front()) < TUNE(CHAINL, 1.0) * scale)
    return;
  height /= chain_.size();
  for (std::size_t i = 1; i + 1 < chain_.size(); ++i) {
    chain_[i] = mix(chain_[i], nearest_on_segment(chain_[i], chain_[i - 1], chain_[i + 1]), 0.6);
  }
  for (std::size_t start = 0, end = 1; end < chain_.size(); start = end++) {
    const auto straight_to = [&](std::size_t last) {
      return norm(chain_[last] - chain_[start]) < 4.0 * scale &&
             std::all_of(&chain_[start], &chain_[last], [&](Vec2 place) {
               const Vec2 foot = nearest_on_segment(place, chain_[start], chain_[last]);
               return squared_norm(place - foot) < square(0.12 * scale);
             });
    };
    while (end + 1 < chain_.size() && straight_to(end + 1)) ++end;
    steps_.push_back({chain_[start], chain_[end], height});
  }
}

// Ground is beyond a step from the first one that a sector crosses.
void StepFinder::cast_shadows() {
  beyond_.fill({kInfinity, kInfinity});
  for (const Step& step : steps_) {
    const int way = cross(step.start, step.end) > 0.0 ? 1 : -1;
    const int last = PolarGrid::sector_of(step.end);
    const Vec2 along = step.end - step.start;
    const Interval ranges{norm(nearest_on_segment({}, step.start, step.end)),
                          std::max(norm(step.start), norm(step.end))};
    int sector = PolarGrid::sector_of(step.start);
    for (int i = 0; i < PolarGrid::kSectors / 2; ++i, sector = PolarGrid::wrapped(sector + way)) {
      const double across = cross(grid_.bearing(sector), along);
      const double range =
          way * across > 1e-9 ? ranges.clamp(cross(step.start, along) / across) : ranges.high;
      beyond_[sector].low = std::min(beyond_[sector].low, range);
      if (sector == last) break;
    }
  }
}

void StepFinder::keep_bounding(const RoadFrame& road) {
  const double scale = grid_.scale();
  std::erase_if(steps_, [&](const Step& step) {
    const Vec2 middle = mix(step.start, step.end, 0.5);
    const double first = beyond_[PolarGrid::sector_of(middle)].low;
    return norm(middle) > 1.5 * first + scale || road.distance_to(middle) > 2.0 * scale;
  });
}

}  // namespace wayfield
