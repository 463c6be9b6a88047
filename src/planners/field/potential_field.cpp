#include "planners/field/potential_field.hpp"

namespace wayfield {

PotentialField::PotentialField(const PotentialConfig& config, const Vehicle& vehicle, double step,
                               int steps)
    : config_(config),
      vehicle_(vehicle),
      per_along_(1.0 / (config.longitudinal_scale * vehicle.length)),
      per_across_(1.0 / (config.lateral_scale * vehicle.width)),
      obstacles_(step, steps, 0.4 * vehicle.length),
      corridor_(vehicle, steps),
      slices_(steps + 1, corridor_.slice(0)) {}

void PotentialField::update(const Scene& scene, double preferred_offset) {
  route_ = scene.route;
  const double speed = std::max(scene.ego.speed, scene.free_speed(scene.place.s));
  const double horizon = obstacles_.step() * obstacles_.steps() + config_.time_gap;
  const double ahead = speed * horizon + 4.0 * vehicle_.length;
  obstacles_.update(scene, {scene.place.s - 2.0 * vehicle_.length - speed, scene.place.s + ahead},
                    vehicle_.clearance);
  corridor_.build(scene, obstacles_, preferred_offset,
                  config_.summed ? Corridor::Scope::kNone : Corridor::Scope::kAll);
  for (int step = 0; step < corridor_.slice_count(); ++step) shape(step);
}

void PotentialField::cut(const std::array<int, simd::kLanes>& steps, simd::Lanes s,
                         Cuts& cuts) const {
  constexpr double kNowhere = 1e9;  // The offset of a line that one of the places lacks.
  cuts.steps = steps;
  cuts.s = s;
  cuts.line_count = 0;
  for (int i = 0; i < simd::kLanes; ++i) {
    const CorridorSlice& soft = slice(steps[i]);
    const Interval boundary = boundary_of(soft, s[i]).at;
    cuts.low[i] = boundary.low;
    cuts.high[i] = boundary.high;
    cuts.wall_cost[i] = wall_barrier(soft, s[i]).value;
    const std::span<const Lane> lanes = lined_lanes(s[i]);
    while (cuts.line_count < lanes.size()) cuts.lines[cuts.line_count++] = simd::all(kNowhere);
    for (std::size_t k = 0; k < lanes.size(); ++k)
      cuts.lines[k][i] = lanes[k].centre - 0.5 * lanes[k].width;
  }
}

RoadBox PotentialField::with_headway(const RoadBox& box) const {
  constexpr double kFrontShare = 0.4;  // Of the time gap, left to a vehicle that is cut in on.
  RoadBox wide = corridor_.grown(box);
  const double headway = config_.time_gap * std::abs(box.speed);
  wide.s = {wide.s.low - headway, wide.s.high + (box.speed > 0.0 ? kFrontShare * headway : 0.0)};
  return wide;
}

void PotentialField::shape(int step) {
  const CorridorSlice& hard = corridor_.slice(step);
  CorridorSlice& soft = slices_[step];
  soft = hard;
  if (!config_.summed) {
    for (const RoadBox& box : obstacles_.standing()) press(box, hard, soft);
    for (const RoadBox& box : obstacles_.moving(step)) {
      if (!corridor_.ignores(box, step)) press(box, hard, soft);
    }
  }
  soft.wall -= vehicle_.length;  // Room to steer round, should a way open.

  const double taper = hard.spacing * per_along_ / per_across_;
  const auto spread = [&](int from, int to) {
    soft.bounds[to] = soft.bounds[to].intersection(soft.bounds[from].grown(taper));
  };
  for (int i = 1; i < Corridor::kStations; ++i) spread(i - 1, i);
  for (int i = Corridor::kStations - 1; i > 0; --i) spread(i, i - 1);
}

/// Narrows `soft` by the box with its headway, on the side that the corridor passes it.
void PotentialField::press(const RoadBox& box, const CorridorSlice& hard,
                           CorridorSlice& soft) const {
  const RoadBox body = corridor_.grown(box);
  const RoadBox wide = with_headway(box);
  const Interval gap = hard.at(body.s.middle());
  if (body.s.high > hard.wall && body.d.overlaps(gap.grown(-1e-6))) {
    if (body.s.low < hard.wall + hard.spacing) soft.wall = std::min(soft.wall, wide.s.low);
    return;
  }
  if (body.s.low > hard.wall || wide.s.high < hard.start) return;
  const int last = std::min(hard.station_at(wide.s.high) + 1, Corridor::kStations - 1);
  const bool on_right = body.d.middle() < gap.middle();
  for (int i = std::max(hard.station_at(wide.s.low) - 1, 0); i <= last; ++i) {
    const double relief = wide.s.distance(hard.s_of(i)) * per_along_ / per_across_;
    Interval& bounds = soft.bounds[i];
    // The stations' own bounds step as the grid moves with the vehicle; these do not.
    if (on_right) {
      bounds.low = std::max(bounds.low, wide.d.high - relief);
    } else {
      bounds.high = std::min(bounds.high, wide.d.low + relief);
    }
  }
}

PotentialField::Part PotentialField::lone_obstacle(const RoadBox& box, FrenetPoint place) const {
  const RoadBox wide = with_headway(box);
  const Vec2 offset{(place.s - wide.s.clamp(place.s)) * per_along_,
                    (place.d - wide.d.clamp(place.d)) * per_across_};
  if (offset == Vec2{}) return {barrier((wide.s.low - place.s) * per_along_), -per_along_, 0.0};
  const Vec2 away = normalized(offset);
  return {barrier(norm(offset)), away.x * per_along_, away.y * per_across_};
}

void PotentialField::draw(Sketch& sketch) const {
  constexpr int kColumns = 28;
  constexpr double kHottest = 60.0;
  corridor_.draw(route_->line, sketch);
  HeatMap& heat = sketch.layer("field", Sketch::Kind::kHeat).heat;
  heat.columns = kColumns;
  for (int station = 0; station < Corridor::kStations; station += 2) {
    const double s = slice(0).s_of(station);
    const Interval edges = route_->edges_at(s);
    heat.starts.push_back(route_->line.to_world({s, edges.low}));
    heat.ends.push_back(route_->line.to_world({s, edges.high}));
    for (int column = 0; column < kColumns; ++column) {
      const double cost = value(0, {s, mix(edges.low, edges.high, (column + 0.5) / kColumns)});
      heat.values.push_back(
          static_cast<float>(std::min(std::log1p(cost) / std::log1p(kHottest), 1.0)));
    }
  }
}

}  // namespace wayfield
