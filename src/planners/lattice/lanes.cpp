#include "planners/lattice/lanes.hpp"

namespace wayfield::lattice {
namespace {

Grid grid_for(const LatticeConfig& config, const Vehicle& vehicle) {
  const double spacing =
      config.spacing > 0.0 ? std::max(config.spacing, 0.05 * vehicle.length) : 0.5 * vehicle.length;
  const double farthest = config.look_ahead * vehicle.max_speed + 8.0 * vehicle.length;
  return {spacing, static_cast<int>(farthest / spacing) + 2};
}

}  // namespace

LaneBuilder::LaneBuilder(const LatticeConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      grid_(grid_for(config, vehicle)),
      seen_(grid_.capacity()) {}

bool LaneBuilder::load(const Scene& scene, double reach) {
  const long here = std::lround(scene.place.s / grid_.spacing);
  // A pose that trembles does not bring a row back.
  const bool follows_on = here + 1 >= grid_.first && here < grid_.last;
  grid_.first = follows_on ? std::max(here, grid_.first) : here;
  known_ = follows_on ? grid_.last : here - 1;
  const auto rows =
      static_cast<long>(std::clamp(reach / grid_.spacing, 2.0, grid_.capacity() - 1.0));
  grid_.last = std::max(grid_.first + rows, known_);
  return follows_on;
}

void LaneBuilder::build(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace) {
  measure(scene, obstacles);
  double s = scene.place.s;
  double speed = scene.ego.speed;
  double time = 0.0;
  for (long index = grid_.first; index <= grid_.last; ++index) {
    Row& row = grid_[index];
    const Interval seen = seen_[index - grid_.first];
    if (index > known_)
      row = {.s = index * grid_.spacing, .right = {seen.low}, .left = {seen.high}};
    row.right.see(seen.low, config_.confirmations);
    row.left.see(seen.high, config_.confirmations);
    lay_lanes(scene.route->section_at(row.s), row);

    row.speed = std::max(pace.speeds_at(time).clamp(pace.speed_at(row.s)), 0.0);
    const double distance = std::max(row.s - s, 0.0);
    const double reached = std::sqrt(square(speed) + 2.0 * vehicle_.comfort_accel * distance);
    const double braked =
        std::sqrt(std::max(square(speed) - 2.0 * vehicle_.comfort_brake * distance, 0.0));
    const double next = std::clamp(row.speed, braked, reached);
    row.arrival = time += 2.0 * distance / (speed + next + 1e-3);
    s += distance;
    speed = next;
  }
}

void LaneBuilder::measure(const Scene& scene, const RoadObstacles& obstacles) {
  for (long index = grid_.first; index <= grid_.last; ++index)
    seen_[index - grid_.first] = scene.route->edges_at(index * grid_.spacing);
  for (const RoadBox& box : obstacles.standing()) {
    if (scene.forecasts[box.forecast].id != Percept::kKerbId) continue;
    const bool on_left = box.d.middle() > scene.route->edges_at(box.s.middle()).middle();
    const Interval side =
        on_left ? Interval{-kInfinity, box.d.low} : Interval{box.d.high, kInfinity};
    const Interval beside = box.s.grown(0.5 * vehicle_.length);
    if (beside.high < grid_.first * grid_.spacing) continue;
    for (long index = grid_.row_at(beside.low); index <= grid_.row_at(beside.high); ++index)
      seen_[index - grid_.first] = seen_[index - grid_.first].intersection(side);
  }
}

void LaneBuilder::lay_lanes(const RoadSection& section, Row& row) const {
  const Interval drivable{row.right.offset, row.left.offset};
  const double need = 0.5 * vehicle_.width + vehicle_.clearance;
  const Interval centres = drivable.grown(-std::min(need, 0.5 * drivable.width()));
  row.count = 0;
  const auto add = [&](double offset) {
    const bool apart = row.count == 0 || offset > row.storage[row.count - 1].offset + 0.5 * need;
    if (apart && row.count < kMaxLanes) row.storage[row.count++] = {offset};
  };

  if (config_.lane_width > 0.0) {
    // Equation (1), rounded down.
    const double fitting = std::floor(drivable.width() / config_.lane_width + 0.01);
    const int count = static_cast<int>(std::clamp<double>(fitting, 1.0, kMaxLanes));
    for (int i = 0; i < count; ++i)
      add(drivable.middle() + (i - 0.5 * (count - 1)) * config_.lane_width);
  } else if (section.lane_count > 0) {
    const Lane& own = *std::ranges::min_element(
        section.lanes(), {}, [](const Lane& lane) { return std::abs(lane.centre); });
    // In its own lane it follows the route's line, which was laid for a vehicle.
    const Interval mapped = section.edges.grown(-0.1 * need);
    const bool narrowed = drivable.low > mapped.low || drivable.high < mapped.high;
    for (const Lane& lane : section.lanes()) {
      if (&lane == &own) {
        add(narrowed ? centres.clamp(0.0) : 0.0);
      } else if (!lane.oncoming && drivable.contains(lane.centre)) {
        add(centres.clamp(lane.centre));
      }
    }
  } else {
    // Lanes that overlap by half, and of which one stays on the route's line.
    for (int i = -kMaxLanes / 2 + 1; i < kMaxLanes / 2; ++i) {
      if (centres.distance(i * need) < 0.5 * need) add(centres.clamp(i * need));
    }
  }
  if (row.count == 0) add(drivable.middle());
}

}  // namespace wayfield::lattice
