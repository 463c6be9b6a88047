#include "perception/ground/steps.hpp"

#include <numeric>
#include <utility>

#include "perception/buffers.hpp"

namespace wayfield {
namespace {

constexpr float kFar = 1e6F;

}  // namespace

StepFinder::StepFinder(const PolarGrid& grid, float min_step)
    : grid_(grid),
      min_step_(min_step),
      marks_(with_capacity<StepMark>(kMaxStepMarks)),
      chain_(with_capacity<Vec2>(kMaxStepMarks)),
      steps_(with_capacity<Step>(kMaxStepMarks)) {}

void StepFinder::find(const FloorMap& floors, const LevelMap& levels, const RoadFrame& road,
                      double blind_radius) {
  beyond_.fill(kFar);
  steps_.clear();
  find_step_marks(floors, levels, min_step_, marks_);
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

void StepFinder::link_marks() {
  std::ranges::sort(marks_, [](const StepMark& a, const StepMark& b) {
    return a.sector != b.sector ? a.sector < b.sector
                                : squared_norm(a.place) < squared_norm(b.place);
  });
  packed_.first_in.fill(0);
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    packed_.x[i] = static_cast<float>(marks_[i].place.x);
    packed_.y[i] = static_cast<float>(marks_[i].place.y);
    packed_.along_x[i] = static_cast<float>(marks_[i].along.x);
    packed_.along_y[i] = static_cast<float>(marks_[i].along.y);
    ++packed_.first_in[marks_[i].sector + 1];
  }
  std::partial_sum(packed_.first_in.begin(), packed_.first_in.end(), packed_.first_in.begin());
  simd::dispatch([&] {
    for (int i = 0; i < std::ssize(marks_); ++i) link_to_next(i);
  });
}

// Takes the nearest mark that lies on along the step. A long link must run outward, where the gaps
// between a lidar's rings are.
void StepFinder::link_to_next(int index) {
  using simd::Floats, simd::Ints, simd::load;
  constexpr int kWindow = 10;  // Sectors.
  StepMark& mark = marks_[index];
  const float widest = 0.8F * grid_.scale();
  const float longest = widest + 0.2F * static_cast<float>(norm(mark.place));
  const auto out_x = static_cast<float>(grid_.bearing(mark.sector).x);
  const auto out_y = static_cast<float>(grid_.bearing(mark.sector).y);
  Floats costs = Floats{} + 1.5F * longest;
  Ints nearest = Ints{} - 1;
  const auto consider = [&](int first_sector, int last_sector) {
    const int first = packed_.first_in[std::clamp(first_sector, 0, PolarGrid::kSectors)];
    const int end = packed_.first_in[std::clamp(last_sector + 1, 0, PolarGrid::kSectors)];
    for (int i = first; i < end; i += simd::kFloatLanes) {
      const Floats x = load<Floats>(&packed_.x[i]) - packed_.x[index];
      const Floats y = load<Floats>(&packed_.y[i]) - packed_.y[index];
      const Floats length = simd::sqrt(x * x + y * y);
      const Floats straight = simd::smaller(
          x * packed_.along_x[index] + y * packed_.along_y[index],
          x * load<Floats>(&packed_.along_x[i]) + y * load<Floats>(&packed_.along_y[i]));
      const Floats cost = 3.0F * length - 2.0F * straight;
      const Ints others = Ints{0, 1, 2, 3, 4, 5, 6, 7} + i;
      const Ints better =
          (others < end) & (length <= longest) & (straight > 0.3F * length) & (cost < costs) &
          (simd::abs(out_x * y - out_y * x) < widest + 0.5F * simd::abs(out_x * x + out_y * y));
      costs = better ? cost : costs;
      nearest = better ? others : nearest;
    }
  };
  for (const int lap : {0, -PolarGrid::kSectors, PolarGrid::kSectors})
    consider(mark.sector + lap - kWindow, mark.sector + lap + kWindow);
  float least = kFar;
  for (int lane = 0; lane < simd::kFloatLanes; ++lane) {
    mark.next = costs[lane] < least ? nearest[lane] : mark.next;
    least = simd::smaller(costs[lane], least);
  }
  if (mark.next < 0 || least >= marks_[mark.next].gap) return;
  marks_[mark.next].previous = index;
  marks_[mark.next].gap = least;
}

// Smooths a chain of marks, and cuts it into straight steps.
void StepFinder::trace_chain(int first) {
  const double scale = grid_.scale();
  chain_.clear();
  double height = 0.0;
  for (int i = first, last = -1; i >= 0; last = std::exchange(i, marks_[i].next)) {
    chain_.push_back(marks_[i].place);
    height += marks_[i].height;
    if (marks_[i].previous != last) break;  // It has run into another chain.
  }
  if (chain_.size() < 4 || norm(chain_.back() - chain_.front()) < scale) return;
  height /= chain_.size();
  // The lower a step, the longer it must run to be believed.
  if ((height / min_step_ - 0.7) * norm(chain_.back() - chain_.front()) < 0.7 * scale) return;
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
    const bool alongside = std::abs(along.x) > std::abs(along.y) && norm(along) > scale;
    const Step*& best = nearest[(middle.x > 0.0 ? 1 : 0) + (middle.y > 0.0 ? 2 : 0)];
    if (rises_away && alongside && std::abs(middle.x) > 0.5 * std::abs(middle.y) &&
        distance(step) < 2.5 * blind_radius &&
        (best == nullptr || distance(step) < distance(*best))) {
      best = &step;
    }
  }
  for (const Step* step : nearest) {
    if (step == nullptr) continue;
    const Vec2 end = nearest_on_segment({}, step->start, step->end);
    if (std::abs(end.y) < scale || std::abs(end.y) > blind_radius) continue;
    const double past = std::sqrt(std::max(square(blind_radius) - square(end.y), 0.0));
    const Vec2 along = step->end - step->start;
    const double x = -std::copysign(0.5 * past, end.x);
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
