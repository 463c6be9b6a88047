#include "scene/corridor.hpp"

namespace wayfield {
namespace {

constexpr double kMaxSlope = 0.7;    // Sideways per forward metre that the search may assume.
constexpr double kDetourCost = 0.5;  // Metres of gap width that a metre of detour is worth.
constexpr std::size_t kMaxFollowers = 64;

}  // namespace

void Corridor::Gaps::remove(Interval blocked) {
  const auto is_cut = [&](Interval range) { return range.overlaps(blocked); };
  if (std::ranges::none_of(std::span(ranges).first(count), is_cut)) return;
  Gaps left;
  const auto keep = [&left](Interval range) {
    if (range.width() <= 0.0) return;
    if (left.count < kMax) {
      left.ranges[left.count++] = range;
      return;
    }
    const auto narrowest = std::min_element(left.ranges.begin(), left.ranges.end(),
                                            [](auto a, auto b) { return a.width() < b.width(); });
    if (narrowest->width() >= range.width()) return;
    std::copy(narrowest + 1, left.ranges.end(), narrowest);
    left.ranges.back() = range;
  };
  for (const Interval range : std::span(ranges).first(count)) {
    keep({range.low, std::min(range.high, blocked.low)});
    keep({std::max(range.low, blocked.high), range.high});
  }
  *this = left;
}

Corridor::Corridor(const Vehicle& vehicle, int steps)
    : vehicle_(vehicle),
      slices_(steps + 1, {.bounds = std::vector<Interval>(kStations)}),
      standing_gaps_(kStations),
      gaps_(kStations),
      visits_(kStations),
      least_progress_(steps + 1) {
  followers_.reserve(kMaxFollowers);
}

RoadBox Corridor::grown(const RoadBox& box) const {
  RoadBox barred = box;
  barred.s = box.s.grown(0.5 * vehicle_.length + box.clearance * vehicle_.clearance);
  barred.d = box.d.grown(0.5 * vehicle_.width + box.clearance * vehicle_.clearance);
  return barred;
}

bool Corridor::ignores(const RoadBox& box, int step) const {
  return box.s.high + 0.5 * vehicle_.length < least_progress_[step] ||
         std::find(followers_.begin(), followers_.end(), box.forecast) != followers_.end();
}

void Corridor::find_followers(const Scene& scene, const RoadObstacles& obstacles) {
  const double brake = std::min(1.5 * vehicle_.comfort_brake, vehicle_.max_brake);
  followers_.clear();
  for (int step = 0; step <= obstacles.steps(); ++step) {
    const double time = std::min(step * obstacles.step(), scene.ego.speed / brake);
    least_progress_[step] = scene.place.s + time * (scene.ego.speed - 0.5 * brake * time);
    for (const RoadBox& box : obstacles.moving(step)) {
      const bool follows = follows_vehicle(box, scene, vehicle_);
      const bool known =
          std::find(followers_.begin(), followers_.end(), box.forecast) != followers_.end();
      if (follows && !known && followers_.size() < kMaxFollowers)
        followers_.push_back(box.forecast);
    }
  }
}

void Corridor::build(const Scene& scene, const RoadObstacles& obstacles, double preferred_offset,
                     Scope scope) {
  CorridorSlice& grid = slices_[0];
  grid.start = scene.place.s;
  grid.spacing = (obstacles.stretch().high - grid.start) / (kStations - 1);
  lay_road(scene, grid);
  const bool with_traffic = scope == Scope::kAll && obstacles.any_moving();
  if (with_traffic) find_followers(scene, obstacles);
  if (scope != Scope::kNone) {
    for (const RoadBox& box : obstacles.standing()) stamp(box, grid, standing_gaps_);
  }

  slice_count_ = with_traffic ? obstacles.steps() + 1 : 1;
  for (int step = 0; step < slice_count_; ++step) {
    gaps_ = standing_gaps_;
    for (const RoadBox& box : obstacles.moving(step)) {
      if (with_traffic && !ignores(box, step)) stamp(box, grid, gaps_);
    }
    slices_[step].start = grid.start;
    slices_[step].spacing = grid.spacing;
    search(scene.place, preferred_offset, slices_[step]);
  }
}

void Corridor::lay_road(const Scene& scene, const CorridorSlice& grid) {
  const double inset = 0.5 * vehicle_.width + kEdgeClearance * vehicle_.clearance;
  for (int station = 0; station < kStations; ++station) {
    const double s = grid.s_of(station);
    const Interval edges = scene.route->edges_at(s);
    // Where the road is wide enough for the body but not for the margin, its middle stays open.
    Interval range = edges.grown(-std::min(inset, 0.49 * edges.width()));
    // A vehicle that starts outside needs a way in.
    const double way_in = 0.15 * std::max(s - grid.start - vehicle_.length, 0.0);
    range.low = std::min(range.low, scene.place.d + way_in - 0.01);
    range.high = std::max(range.high, scene.place.d - way_in + 0.01);
    standing_gaps_[station] = {edges.width() >= vehicle_.width ? 1 : 0, {range}};
  }
}

void Corridor::stamp(const RoadBox& box, const CorridorSlice& grid,
                     std::vector<Gaps>& stations) const {
  const RoadBox barred = grown(box);
  if (box.s.high < grid.start - 0.5 * vehicle_.length || barred.s.low > grid.s_of(kStations))
    return;
  for (int station = grid.station_at(barred.s.low); station <= grid.station_at(barred.s.high);
       ++station) {
    stations[station].remove(barred.d);
  }
}

/// The vehicle's own offset; or, inside a margin, as far as the nearest gap.
Interval Corridor::start_reach(double offset, const CorridorSlice& slice) const {
  double nearest = kInfinity;
  for (const Interval range : std::span(gaps_[0].ranges).first(gaps_[0].count)) {
    nearest = std::min(nearest, range.distance(offset));
  }
  const double excused = nearest < vehicle_.width ? nearest : 0.0;
  return Interval{offset, offset}.grown(excused + kMaxSlope * slice.spacing);
}

int Corridor::best_gap(int station, Interval reach, double preferred_offset) const {
  const Visit& visit = visits_[station];
  int best = -1;
  double best_score = -kInfinity;
  for (int i = 0; i < gaps_[station].count; ++i) {
    const Interval gap = gaps_[station].ranges[i];
    const Interval entry = gap.intersection(reach);
    const bool joins = station == 0 || gap.overlaps(visits_[station - 1].gap);
    const bool known_dead =
        visit.failed[i].contains(entry.low) && visit.failed[i].contains(entry.high);
    if (entry.empty() || !joins || known_dead || (visit.tried >> i & 1U) != 0) continue;
    const double score =
        std::min(gap.width(), vehicle_.width) - kDetourCost * gap.distance(preferred_offset);
    if (score > best_score) {
      best_score = score;
      best = i;
    }
  }
  return best;
}

void Corridor::search(FrenetPoint from, double preferred_offset, CorridorSlice& slice) {
  for (int station = 0; station < kStations; ++station) {
    std::fill_n(visits_[station].failed.begin(), gaps_[station].count, Interval::none());
  }
  const Interval first_reach = start_reach(from.d, slice);
  int deepest = 0;  // The number of stations on the longest way so far, which `slice` holds.
  int shared = 0;   // How many of those are on the present way too.
  int station = 0;
  visits_[0].tried = 0;
  for (int budget = 8 * kStations; budget > 0 && station >= 0 && station < kStations; --budget) {
    const Interval reach =
        station == 0 ? first_reach : visits_[station - 1].reach.grown(kMaxSlope * slice.spacing);
    const int choice = best_gap(station, reach, preferred_offset);
    if (choice < 0) {
      shared = std::min(shared, --station);
      continue;
    }
    Visit& visit = visits_[station];
    visit.tried |= 1U << choice;
    visit.gap = gaps_[station].ranges[choice];
    visit.reach = visit.gap.intersection(reach);
    visit.failed[choice] = visit.reach;  // It is only looked at again if it has failed.
    if (++station < kStations) visits_[station].tried = 0;
    if (station > deepest) {
      for (deepest = station; shared < station; ++shared)
        slice.bounds[shared] = visits_[shared].gap;
    }
  }
  const Interval last = deepest > 0 ? slice.bounds[deepest - 1] : first_reach;
  std::fill(slice.bounds.begin() + deepest, slice.bounds.end(), last);
  slice.wall = deepest < kStations ? slice.s_of(deepest) - 0.5 * slice.spacing : kInfinity;
}

void Corridor::draw(const ReferenceLine& line, Sketch& sketch) const {
  const CorridorSlice& now = slices_[0];
  Polyline right;
  Polyline left;
  for (int station = 0; station < kStations && now.s_of(station) < now.wall; ++station) {
    const LinePoint here = line.at(now.s_of(station));
    right.push_back(here.beside(now.bounds[station].low));
    left.push_back(here.beside(now.bounds[station].high));
  }
  if (right.empty()) return;
  if (now.wall < kInfinity) right.push_back(left.back());
  sketch.add("corridor", Sketch::Kind::kLines, std::move(right));
  sketch.add("corridor", Sketch::Kind::kLines, std::move(left));
}

}  // namespace wayfield
