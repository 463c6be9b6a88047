#include "perception/steps.hpp"

#include "perception/buffers.hpp"
#include "perception/tune.hpp"

namespace wayfield {
namespace {

constexpr std::size_t kMaxMarks = 4096;
constexpr float kFar = 1e6F;
constexpr float kStepRange = 45.0F;  // m. Farther out, returns are too sparse to show a kerb.

/// How far `top` stands over `foot`, less what the slopes to either side explain. The four levels
/// are evenly spaced, in order.
float step_in(float before, float foot, float top, float after) {
  if (std::max({before, foot, top, after}) >= LevelMap::kUnknown) return 0.0F;
  const float rise = top - foot;
  const float step = rise - 0.5F * (foot - before + after - top);
  // A pit or a spike does not last.
  return std::min(step, TUNE(LAST, 3) * std::min(after - foot, top - before) + TUNE(LAST0, 0.05));
}

}  // namespace

StepFinder::StepFinder(const PolarGrid& grid, float min_step)
    : grid_(grid),
      min_step_(min_step),
      marks_(with_capacity<Mark>(kMaxMarks)),
      chain_(with_capacity<Vec2>(kMaxMarks)),
      steps_(with_capacity<Step>(kMaxMarks)) {}

void StepFinder::find(std::span<const Floor> floors, const LevelMap& levels, const RoadFrame& road,
                      double blind_radius) {
  beyond_.fill(kFar);
  marks_.clear();
  steps_.clear();
  for (const Floor& floor : floors) {
    if (floor.range > kStepRange * grid_.scale() || marks_.size() + 4 > kMaxMarks) break;
    if (floor.kind != Floor::Kind::kOpen) continue;
    mark_sideways(floor, levels);
    mark_outward(floor, levels);
  }
  link_marks();
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    if (marks_[i].previous < 0) trace_chain(static_cast<int>(i));
  }
  for (const Step& step : steps_) cast_shadow(step);
  keep_bounding(road);
  run_on_through_blind_zone(blind_radius);
  for (int sector = 0; sector < PolarGrid::kSectors; ++sector) {
    rough_from_[sector] =
        0.93F * std::min({beyond_[PolarGrid::wrapped(sector - 1)], beyond_[sector],
                          beyond_[PolarGrid::wrapped(sector + 1)]});
  }
}

// Marks the floor if it is the first on top of a step that runs outward.
void StepFinder::mark_sideways(const Floor& floor, const LevelMap& levels) {
  const int span = PolarGrid::sectors_across(TUNE(HALF, 0.4) * grid_.scale(), floor.range, 8) + 1;
  for (const int up : {-1, 1}) {
    const auto level = [&](int offset) {
      return levels.nearest(floor.ring, floor.sector + up * offset);
    };
    const int first = -(span + 1) / 2;
    const float foot = level(first);
    const float top = level(first + span);
    if (top - foot < TUNE(RAW, 0.6) * min_step_) continue;
    const float middle = 0.5F * (foot + top);
    if (floor.level < middle || level(-1) >= middle) continue;
    const float step = step_in(level(first - span), foot, top, level(first + 2 * span));
    if (step < TUNE(SHARP, 0.7) * min_step_) continue;
    // The cell's lowest point is on the step's face or just behind it.
    const Vec2 bearing = grid_.bearing(floor.sector);
    const double aside = (floor.turn / 256.0 - 0.5) * PolarGrid::kSectorAngle * floor.range -
                         up * 0.04 * grid_.scale();
    marks_.push_back(
        {floor.range * bearing + aside * left_of(bearing), up * bearing, step, floor.sector});
  }
}

// Marks the floor if it is the first on top of a step that runs across the line of sight.
void StepFinder::mark_outward(const Floor& floor, const LevelMap& levels) {
  // Deeper rings cannot tell a step from a change of slope.
  if (grid_.depth(floor.ring) > TUNE(DEEP, 0.6) * grid_.scale()) return;
  for (const int up : {-1, 1}) {
    const auto level = [&](int offset, int otherwise) {
      const float own = levels.own(floor.ring + up * offset, floor.sector);
      return own < LevelMap::kUnknown ? own : levels.own(floor.ring + up * otherwise, floor.sector);
    };
    const float foot = level(-2, -1);
    const float top = level(1, 0);
    if (top - foot < TUNE(RAW2, 0.7) * min_step_) continue;
    const float middle = 0.5F * (foot + top);
    if (floor.level < middle || level(-1, -2) >= middle) continue;
    const float before = level(-4, -3);
    const float step =
        step_in(before < LevelMap::kUnknown ? before : level(-3, -2), foot, top, level(3, 2));
    // Each beam has its own small error of elevation, which shows as a step between rings.
    if (step < TUNE(SHARP2, 0.6) * min_step_ + TUNE(SHARP2R, 0.003) * floor.range) continue;
    const Vec2 bearing = grid_.bearing(floor.sector);
    const double range = grid_.inner_edge(floor.ring) + (0.5 - 0.75 * up) * grid_.depth(floor.ring);
    marks_.push_back({range * bearing, -up * left_of(bearing), step, floor.sector});
  }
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
  // The lower a step, the longer it must run to be believed.
  if ((height / min_step_ - TUNE(EV0, 0.7)) * norm(chain_.back() - chain_.front()) <
      TUNE(EV, 0.6) * scale)
    return;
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

// The pavement abeam shows beyond the blind zone, but its kerb does not. So the nearest kerb in
// each quarter is run on past the vehicle, for the labels alone.
void StepFinder::run_on_through_blind_zone(double blind_radius) {
  const double scale = grid_.scale();
  std::array<const Step*, 4> nearest{};
  const auto distance = [](const Step& step) {
    return norm(nearest_on_segment({}, step.start, step.end));
  };
  for (const Step& step : steps_) {
    const Vec2 along = step.end - step.start;
    const Vec2 middle = mix(step.start, step.end, 0.5);
    const bool rises_away = cross(step.start, step.end) < 0.0;
    const bool alongside = std::abs(along.x) > TUNE(ALONG, 1.0) * std::abs(along.y) &&
                           norm(along) > TUNE(RUNL, 1.0) * scale;
    const Step*& best = nearest[(middle.x > 0.0 ? 1 : 0) + (middle.y > 0.0 ? 2 : 0)];
    if (rises_away && alongside && std::abs(middle.x) > TUNE(RUNX, 0.5) * std::abs(middle.y) &&
        distance(step) < TUNE(RUNON, 2.5) * blind_radius &&
        (best == nullptr || distance(step) < distance(*best))) {
      best = &step;
    }
  }
  for (const Step* step : nearest) {
    if (step == nullptr) continue;
    const Vec2 end = nearest_on_segment({}, step->start, step->end);
    if (std::abs(end.y) < scale || std::abs(end.y) > TUNE(RUNOFF, 1.0) * blind_radius) continue;
    const double past = std::sqrt(std::max(square(blind_radius) - square(end.y), 0.0));
    const Vec2 along = step->end - step->start;
    const double x = -std::copysign(TUNE(PAST, 0.5) * past, end.x);
    const double y = end.y + (x - end.x) * along.y / along.x;
    cast_shadow({end, {x, y / end.y > 1.0 ? y : end.y}});
  }
}

// Ground is beyond a step from the first one that a sector crosses.
void StepFinder::cast_shadow(const Step& step) {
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
    beyond_[sector] = std::min<float>(beyond_[sector], range);
    if (sector == last) break;
  }
}

void StepFinder::keep_bounding(const RoadFrame& road) {
  const double scale = grid_.scale();
  std::erase_if(steps_, [&](const Step& step) {
    const Vec2 middle = mix(step.start, step.end, 0.5);
    const double first = beyond_[PolarGrid::sector_of(middle)];
    return norm(middle) > 1.5 * first + scale || road.distance_to(middle) > 2.0 * scale;
  });
}

}  // namespace wayfield
