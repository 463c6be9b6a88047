#include "planners/frenet/sampler.hpp"

namespace wayfield {
namespace {

constexpr int kMaxOffsets = 3 * RoadSection::kMaxLanes + 2;
constexpr int kOpenOffsets = 6;    // To each side, on a road without lanes.
constexpr double kShallow = 0.2;   // The slope of the body up to which the margins cover its nose.
constexpr double kBarred = 300.0;  // Per second outside the corridor or the limits.
constexpr double kDiscomfort = 8.0;         // Per second and squared m/s^2 beyond comfort.
constexpr double kSpeeding = 10.0;          // Per second and squared m/s too fast.
constexpr double kOffCentreCost = 3.0;      // For ending beside a lane's centre.
constexpr double kChangeOfMind = 1.0;       // For an end offset other than the last one.
constexpr double kOncomingLaneCost = 15.0;  // For ending against the traffic.

/// A polynomial may overshoot a halt and roll back; a vehicle stays at the farthest point.
Jet without_reversing(Jet now, double farthest) {
  return now.first > 0.0 && now.value >= farthest ? now : Jet{std::max(now.value, farthest)};
}

/// Whether a shift from `centre` to `offset` gets past an obstacle. Else it would only let the
/// vehicle slip further along the flank of the obstacle's field.
bool clears_something(const PotentialField& field, double centre, double offset) {
  const auto cleared = [&](const RoadBox& box) {
    const Interval barred = field.corridor().grown(box).d;
    return barred.distance(centre) < 0.25 * barred.distance(offset);
  };
  const RoadObstacles& obstacles = field.obstacles();
  return std::ranges::any_of(obstacles.standing(), cleared) ||
         std::ranges::any_of(obstacles.moving(obstacles.steps() / 2), cleared);
}

}  // namespace

FrenetSampler::FrenetSampler(const FrenetConfig& config, const Vehicle& vehicle)
    : config_(config), vehicle_(vehicle) {
  alongs_.reserve((config.time_samples + 1) * (config.speed_samples + 4) + 2);
  acrosses_.reserve(config.time_samples * kMaxOffsets);
}

double FrenetSampler::duration(int index) const {
  const double share = index / std::max(config_.time_samples - 1.0, 1.0);
  return mix(config_.max_time, std::min(config_.min_time, config_.max_time), share);
}

void FrenetSampler::sample(const Scene& scene, const PotentialField& field, Search search) {
  start_across_ = start_across(scene);
  sample_along(scene, field, {scene.place.s, scene.ego.speed, scene.ego.accel});
  sample_across(scene, field);
  start_s_ = scene.place.s;

  // Cheapest first, so that most pairs are dropped on their own costs.
  const auto cheaper = [](const auto& a, const auto& b) { return a.cost < b.cost; };
  std::sort(alongs_.begin(), alongs_.end(), cheaper);
  std::sort(acrosses_.begin(), acrosses_.end(), cheaper);
  double least = kInfinity;
  for (const Along& along : alongs_) {
    const auto budget = [&] { return search == Search::kBounded ? least - along.cost : kInfinity; };
    if (acrosses_.front().cost >= budget()) break;
    prepare_checks(along, field);
    simd::dispatch([&] {
      for (const Across& across : acrosses_) {
        const double cost = along.cost + joint_cost(across, field, budget());
        if (cost >= least) continue;
        least = cost;
        best_along_ = along.motion;
        best_across_ = across.path;
      }
    });
  }
}

/// Carries on from the last sample while the vehicle is near it, so that tracking errors are
/// corrected, and not built into the next plan.
Jet FrenetSampler::start_across(const Scene& scene) const {
  const Jet measured = offset_of(vehicle_, scene);
  const double moved = scene.place.s - start_s_;
  if (!(std::abs(moved) < vehicle_.length + scene.ego.speed)) return measured;
  const Jet planned = best_across_.at(std::max(moved, 0.0));
  const bool near = std::abs(planned.value - measured.value) < 0.4 * vehicle_.width &&
                    std::abs(planned.first - measured.first) < 0.15;
  return near ? planned : measured;
}

void FrenetSampler::sample_along(const Scene& scene, const PotentialField& field, Jet start) {
  const double halt = std::min(scene.nearest_halt().s, field.wall(field.obstacles().steps()));
  // The speed of the nearest traffic ahead is sampled exactly, so that following is steady.
  RoadBox leader{{kInfinity, kInfinity}};
  for (const RoadBox& box : field.obstacles().moving(0)) {
    const bool in_lane = field.corridor().grown(box).d.contains(scene.place.d);
    if (in_lane && box.s.low > start.value && box.s.low < leader.s.low) leader = box;
  }

  alongs_.clear();
  for (int t = 0; t < config_.time_samples; ++t) {
    const double time = duration(t);
    const double top = std::min(scene.free_speed(start.value + start.first * time),
                                start.first + vehicle_.comfort_accel * time / 1.5);
    for (int v = 0; v < config_.speed_samples; ++v) {
      const double share = 1.0 - v / (config_.speed_samples - 1.0);
      add_along(scene, field, Quintic::to_rate(start, top * share * (2.0 - share), time));
    }
    for (const double speed : {start.first, leader.speed}) {
      if (speed > 0.0 && speed < top) add_along(scene, field, Quintic::to_rate(start, speed, time));
    }
  }
  for (const double brake : {0.3 * vehicle_.max_brake, 0.6 * vehicle_.max_brake}) {
    add_along(scene, field, Quintic::to_rate(start, 0.0, std::max(start.first / brake, 0.5)));
  }
  const double room = halt - start.value;
  if (room > 0.0 && room < (start.first + vehicle_.comfort_accel) * 2.0 * config_.max_time) {
    const double natural =
        std::min(2.0 * room / (start.first + 1e-3), 3.0 * std::sqrt(room / vehicle_.comfort_brake) +
                                                        2.0 * start.first / vehicle_.comfort_brake);
    for (const double share : {0.8, 1.0, 1.2}) {
      add_along(scene, field, Quintic::to_value(start, halt, std::max(share * natural, 0.5)));
    }
  }
}

void FrenetSampler::add_along(const Scene& scene, const PotentialField& field,
                              const Quintic& motion) {
  const double step = config_.max_time / kChecks;
  const double line = scene.nearest_halt().s;
  const double halt = std::min(line, field.wall(field.obstacles().steps()));
  const bool standing_wall = std::abs(field.wall(field.obstacles().steps()) - field.wall(0)) < 0.1;
  const auto free_speed = [&](double s, double stop) {
    return std::min(scene.free_speed(s),
                    std::sqrt(vehicle_.comfort_brake * std::max(stop - s, 0.0)));
  };
  Along& along = alongs_.emplace_back();
  along.motion = motion;
  along.cost = config_.longitudinal_jerk_weight * motion.squared_jerk();
  Jet now = motion.at(0.0);
  for (int i = 0; i < kChecks; ++i) {
    now = along.at[i] = without_reversing(motion.at(check_time(i)), now.value);
    along.road_curvature[i] = scene.route->line.at(now.value).curvature;
    const double harsh =
        Interval{-vehicle_.comfort_brake, vehicle_.comfort_accel}.distance(now.second);
    const double excess = std::max(now.first - scene.free_speed(now.value), 0.0);
    const bool impossible = !vehicle_.accel_range(now.first).contains(now.second);
    const double overrun = std::max(now.value - line, 0.0);
    along.cost += step * (kDiscomfort * square(harsh) + kSpeeding * square(excess) +
                          kBarred * (overrun + (impossible ? 1.0 : 0.0)));
  }
  along.cost +=
      config_.speed_weight * square(now.first - free_speed(now.value, standing_wall ? halt : line));
  // A halt is best made at the place for it.
  if (now.first < 0.1 && halt < kInfinity) along.cost += 0.3 * std::abs(halt - now.value);
}

void FrenetSampler::sample_across(const Scene& scene, const PotentialField& field) {
  const double speed = scene.ego.speed;
  acrosses_.clear();
  const double ahead = scene.place.s + 0.5 * config_.max_time * speed;
  const RoadSection& section = scene.route->section_at(ahead);
  const double nudge = 0.4 * vehicle_.width;
  add_across(speed, 0.0, 0.0);
  for (const Lane& lane : section.lanes()) {
    const double cost = lane.oncoming ? kOncomingLaneCost : 0.0;
    if (std::abs(lane.centre) > 0.1 * nudge) add_across(speed, lane.centre, cost);
    for (const double offset : {lane.centre - nudge, lane.centre + nudge}) {
      if (clears_something(field, lane.centre, offset))
        add_across(speed, offset, cost + kOffCentreCost);
    }
  }
  for (int i = 1; i <= kOpenOffsets && section.lanes().empty(); ++i) {
    const double offset = nudge * i * (1.0 + 0.12 * (i - 1));
    if (section.edges.contains(offset)) add_across(speed, offset, 0.0);
    if (section.edges.contains(-offset)) add_across(speed, -offset, 0.0);
  }
  // The middle of the narrowest place ahead, which the fixed offsets may all miss.
  const auto& bounds = field.corridor().slice(0).bounds;
  const Interval narrowest = *std::min_element(
      bounds.begin(), bounds.end(), [](Interval a, Interval b) { return a.width() < b.width(); });
  if (narrowest.width() < 2.0 * nudge) add_across(speed, narrowest.middle(), 1.0);
}

void FrenetSampler::add_across(double speed, double offset, double extra_cost) {
  // At a crawl a manoeuvre still takes a few vehicle lengths.
  const double pace = std::max(speed, vehicle_.length);
  const double per_lane = 1.0 / (2.0 * vehicle_.width);
  const double place_cost =
      config_.offset_weight * std::abs(offset) * per_lane +
      kChangeOfMind * std::min(std::abs(offset - end_offset()) * per_lane, 1.0);
  for (int t = 0; t < config_.time_samples; ++t) {
    const Quintic path = Quintic::to_value(start_across_, offset, pace * duration(t));
    const double jerk = path.squared_jerk() * square(square(pace)) * pace;
    acrosses_.push_back({path, config_.lateral_jerk_weight * jerk + place_cost + extra_cost});
  }
}

void FrenetSampler::prepare_checks(const Along& along, const PotentialField& field) {
  int index = 0;
  for (Checks& checks : checks_) {
    std::array<int, simd::kLanes> steps{};
    simd::Lanes places{};
    for (int i = 0; i < simd::kLanes; ++i, ++index) {
      const Jet s = along.at[index];
      steps[i] = field.step_at(check_time(index));
      const CorridorSlice& slice = field.corridor().slice(steps[i]);
      const Interval free = slice.at(s.value);
      places[i] = s.value;
      checks.squared_speed[i] = square(s.first);
      checks.road_curvature[i] = along.road_curvature[index];
      checks.free_low[i] = free.low;
      checks.free_high[i] = free.high;
      checks.past_wall[i] = std::max(s.value - slice.wall, 0.0);
    }
    checks.way = places - start_s_;
    field.cut(steps, places, checks.field);
  }
}

double FrenetSampler::joint_cost(const Across& across, const PotentialField& field,
                                 double budget) const {
  using simd::Lanes, simd::max, simd::min;
  const double step = config_.max_time / kChecks;
  double cost = across.cost;
  // The far end is likeliest to fail.
  for (auto at = checks_.rbegin(); at != checks_.rend() && cost < budget; ++at) {
    const auto d = across.path.at(at->way);
    // The corridor is that of the centre. At a steep angle, the nose reaches much further.
    const Lanes askew = d.first - vehicle_.rear_axle * d.second;
    const Lanes steep = askew - min(max(askew, -kShallow), kShallow);
    const Lanes nose = d.value + vehicle_.length * steep / (2.0 * simd::abs(steep) + 1.0);
    const Lanes beside = max(at->free_low - min(d.value, nose), max(d.value, nose) - at->free_high);
    const Lanes curvature = simd::abs(at->road_curvature + d.second);
    const Lanes harsh = max(curvature * at->squared_speed - vehicle_.comfort_lateral, 0.0);
    const Lanes barred = (max(beside, 0.0) + at->past_wall) * per_scale_ +
                         max(curvature * turning_radius_ - 1.0, 0.0);
    cost += step *
            simd::sum(config_.field_weight * field.values(at->field, d.value) +
                      kDiscomfort * harsh * harsh + kBarred * (barred + min(10.0 * barred, 1.0)));
  }
  return cost;
}

void FrenetSampler::write_best(const Scene& scene, double step, int steps,
                               Trajectory& trajectory) const {
  trajectory.step = step;
  trajectory.states.clear();
  const auto path = [&](double s) { return best_across_.at(s - start_s_); };
  Jet along{start_s_};
  double s = start_s_;
  for (int k = 0; k <= steps; ++k) {
    // The polynomial is taken as the distance driven, so that steering does not alter the speed.
    const Jet next = without_reversing(best_along_.at(k * step), along.value);
    s = advance_on_path(scene.route->line, path, s, next.value - along.value);
    along = next;
    trajectory.states.push_back(
        state_on_path(vehicle_, scene.route->line, s, path(s), along.first));
    trajectory.states.back().accel = along.second;
  }
}

void FrenetSampler::draw(const Scene& scene, Sketch& sketch) const {
  // Samples that differ only in speed share a path, so each path is drawn once.
  const double length = best_along_.value_at(config_.max_time) - start_s_;
  for (const Across& across : acrosses_) {
    Polyline path;
    for (int i = 0; i <= 12; ++i) {
      const double distance = std::max(length, across.path.span()) * i / 12.0;
      path.push_back(
          scene.route->line.to_world({start_s_ + distance, across.path.value_at(distance)}));
    }
    sketch.add("candidates", Sketch::Kind::kLines, std::move(path));
  }
}

}  // namespace wayfield
