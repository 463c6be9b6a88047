#include "planners/race/obstructions.hpp"

#include "geometry/region.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "prediction/standing.hpp"
#include "scene/road_obstacles.hpp"
#include "scene/stop_margin.hpp"

namespace wayfield::race {
namespace {

constexpr double kForesight = 2.5;   // s. A rival who is met later is left for then.
constexpr double kSpeedDoubt = 0.1;  // Of a rival's speed.
constexpr double kWandering = 0.6;   // Widths a second, for up to a second.
constexpr double kDrifting = 0.6;    // s for which a rival goes on across the track.
constexpr double kHeadway = 0.15;    // s

/// The offsets that `shape` covers at `frame`, within `reach` metres of the cut across `foot`.
Interval cover(const ConvexPolygon& shape, const Frame2& frame, const LinePoint& foot,
               double reach) {
  const Frame2 cut{foot.position, foot.tangent};
  const Frame2 seen{cut.to_local(frame.origin), cut.unrotate(frame.axis)};
  Interval covered = Interval::none();
  for (int i = 0; i < shape.size(); ++i) {
    Segment side{seen.to_world(shape[i]), seen.to_world(shape.after(i))};
    if (!clip_segment(side, [&](Vec2 p) { return p.x - reach; }) ||
        !clip_segment(side, [&](Vec2 p) { return -p.x - reach; }))
      continue;
    covered.include(side.from.y);
    covered.include(side.to.y);
  }
  return covered;
}

/// A forecast runs straight on where there are no lanes. A rival may keep their place across the
/// track instead, or beside the racing line: either is a `line` here.
class Rival {
 public:
  Rival(const ReferenceLine& line, const Forecast& forecast, double s_hint)
      : line_(line), place_(line.project(forecast.frames[0].origin, s_hint)) {
    const LinePoint foot = line.at(place_.s);
    velocity_ = Frame2{{}, foot.tangent}.unrotate(forecast.velocity_at(0.0));
    velocity_.x /= std::max(1.0 - foot.curvature * place_.d, 0.5);
  }

  Frame2 frame_at(double time) const {
    const LinePoint foot = line_.at(place_.s + time * velocity_.x);
    return {foot.beside(place_.d + std::min(time, kDrifting) * velocity_.y), foot.tangent};
  }

 private:
  const ReferenceLine& line_;
  FrenetPoint place_;
  Vec2 velocity_;
};

int nearest_station(const Stretch& stretch, Vec2 point) {
  const auto apart = [&](const LinePoint& foot) { return squared_norm(foot.position - point); };
  const std::span line = std::span(stretch.line).first(stretch.count);
  return static_cast<int>(std::ranges::min_element(line, {}, apart) - line.begin());
}

}  // namespace

std::span<const Obstruction> Obstructions::find(const Scene& scene, const Stretch& stretch,
                                                const Run& free) {
  all_.clear();
  const Frame2 body = Frame2::at(scene.ego.pose());
  for (const Forecast& forecast : scene.forecasts) {
    if (trails(forecast, body, vehicle_)) continue;
    Obstruction& found = all_.emplace_back();
    found.forecast = &forecast;
    bar(scene, stretch, free, found);
    if (found.last < found.first) {
      all_.pop_back();
      continue;
    }
    found.leader = as_leader(stretch, found);
    if (all_.size() > kMost) all_.erase(std::ranges::max_element(all_, {}, &Obstruction::first));
  }
  std::ranges::sort(all_, {}, &Obstruction::first);
  return all_;
}

void Obstructions::bar(const Scene& scene, const Stretch& stretch, const Run& free,
                       Obstruction& found) const {
  const Forecast& forecast = *found.forecast;
  const bool moves = !stands_for_good(forecast);
  const double clearance = clearance_share(forecast) * 1.5 * vehicle_.clearance;
  const double abreast = stretch.way_to(nearest_station(stretch, forecast.frames[0].origin));
  const std::array guesses{Rival(scene.route->line, forecast, scene.place.s + abreast),
                           Rival(racing_line_, forecast, stretch.start + abreast)};
  const double speed = norm(forecast.velocity_at(0.0));
  found.first = stretch.count;
  for (int i = 0; i < stretch.count && (!moves || free.times[i] < kForesight); ++i) {
    const double time = free.times[i];
    const double reach =
        0.5 * (vehicle_.length + stretch.spacing) + clearance + kSpeedDoubt * speed * time;
    const double berth = 0.5 * vehicle_.width + clearance +
                         (moves ? kWandering * vehicle_.width * std::min(time, 1.0) : 0.0);
    const Interval room = stretch.room[i];
    const double near = forecast.radius + reach + berth + std::max(-room.low, room.high);
    Interval& barred = found.barred[i] = Interval::none();
    const auto add = [&](const Frame2& frame) {
      if (squared_norm(frame.origin - stretch.line[i].position) > square(near)) return;
      const Interval covered = cover(forecast.shape, frame, stretch.line[i], reach);
      if (covered.empty() || !covered.grown(berth).overlaps(room)) return;
      barred.include(covered.low - berth);
      barred.include(covered.high + berth);
    };
    add(forecast.frame_at(time));
    for (const Rival& guess : guesses) {
      if (moves && forecast.kind != ObjectKind::kPedestrian) add(guess.frame_at(time));
    }
    if (barred.empty()) continue;
    found.first = std::min(found.first, i);
    found.last = i;
    found.fits_left = found.fits_left && barred.high <= room.high;
    found.fits_right = found.fits_right && barred.low >= room.low;
  }
}

Leader Obstructions::as_leader(const Stretch& stretch, const Obstruction& found) const {
  const Forecast& forecast = *found.forecast;
  const int station = nearest_station(stretch, forecast.frames[0].origin);
  const LinePoint& foot = stretch.line[station];
  const double speed = dot(forecast.velocity_at(0.0), foot.tangent);
  // What stands is left room to be steered round.
  if (speed < 0.5 * norm(forecast.velocity_at(0.0)) || stands_for_good(forecast))
    return {stretch.way_to(found.first) - 1.5 * vehicle_.length};
  const double way =
      stretch.way_to(station) + dot(forecast.frames[0].origin - foot.position, foot.tangent);
  return {way - forecast.radius - vehicle_.length - kHeadway * speed, speed};
}

}  // namespace wayfield::race
