#include "planners/auto/path/path_map.hpp"

#include "scene/road_frame.hpp"
#include "scene/stop_margin.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kWallCost =
    3000.0;  // Per car's width driven into a standing thing or off the road.
constexpr double kSqueezeCost = 4.0;     // Per car's width driven all but touching one.
constexpr double kOffLineRent = 2.2;     // Per second and lane.
constexpr double kStraddlingRent = 4.0;  // Per second on a lane line.
constexpr double kOvertakingRent = 5.0;  // Per second in an oncoming lane, where that is allowed.
constexpr double kMendable = 0.15;  // Car widths over an edge that the MPC can still put right.
constexpr double kSteeringShare = 0.75;  // Of the wheels' rate. The rest is left to the MPC.
constexpr double kWishedBraking = 0.55;  // Of the comfortable, for a halt or a gap.
constexpr double kRunUp = 1.5;           // Metres along the road for one across it, from rest.

double rule_price_for(RuleBreaking breaking) {
  constexpr std::array<double, 3> kPrices{1e5, 400.0, 50.0};
  return kPrices[static_cast<int>(breaking)];
}

}  // namespace

PathMap::PathMap(const Vehicle& vehicle)
    : vehicle_(vehicle),
      placement_{static_cast<float>(0.5 * vehicle.length),
                 static_cast<float>(0.5 * vehicle.width)} {
  standing_.reserve(RoadObstacles::kMaxStanding);
}

void PathMap::prepare(const Scene& scene, const RoadTable& road, const RoadObstacles& obstacles,
                      const Pace& pace) {
  scene_ = &scene;
  road_ = &road;
  pace_ = &pace;
  rule_price_ = rule_price_for(scene.rules.breaking);
  for (int i = 0; i < road.count; ++i) {
    stations_[i].free_speed = static_cast<float>(pace.speed_at(road.s_of(i)));
    stations_[i].limit =
        static_cast<float>(std::min(road.sections[i]->speed_limit, scene.sight_speed));
  }
  const Path line{road.start, road.spacing, road.count, {}};
  const double arm = 0.5 * vehicle_.length;
  for (std::size_t k = 0; k < kParts.size(); ++k) {
    const int ahead = static_cast<int>(kParts[k] * road.stations_in(arm));
    for (int i = 0; i < road.count; ++i) {
      const double swing = 0.5 * road.line[i].curvature * square(kParts[k] * arm);
      room_[k].right[i] = road.edges[road.clamped(i + ahead)].low + swing;
      room_[k].left[i] = road.edges[road.clamped(i + ahead)].high + swing;
    }
  }
  trace(line);
  // The estimate is crude in a tight bend. There, a path is judged against the route's line, which
  // was laid for a vehicle.
  const double crudeness = square(vehicle_.length) / (4.0 * vehicle_.width);
  for (int i = 0; i < road.count; ++i)
    excused_overhang_[i] = std::min(overhang_[i], crudeness * std::abs(road.line[i].curvature));
  standing_.clear();
  boxes_ = obstacles.standing();
  for (const RoadBox& box : boxes_) standing_.push_back(standing_body(box));
}

Body PathMap::standing_body(const RoadBox& box) const {
  const LinePoint foot = scene_->route->line.at(box.s.middle());
  const double shrink = std::max(1.0 - foot.curvature * box.d.middle(), 0.1);
  const double room = 2.0 * box.clearance * vehicle_.clearance;
  return {.frame = {foot.beside(box.d.middle()) - scene_->ego.position, foot.tangent},
          .half = {0.5 * shrink * box.s.width(), 0.5 * box.d.width()},
          .margin = 0.2 * box.clearance * vehicle_.clearance,
          .room = room + 1e-3,
          .front_zone = room + 1e-3,
          .rear_zone = room + 1e-3,
          .s = box.s.grown(0.6 * vehicle_.length + room),
          .d = box.d.grown(0.5 * vehicle_.width + 0.15 * vehicle_.length + room),
          .nearness_price = kSqueezeCost * box.clearance};
}

void PathMap::lay(const Path& path) {
  halt_ = kInfinity;
  trace(path);
  price_edges();
  price_lanes(path);
  price_standing();
  brake_for_halt();
  slow_for_gaps();
}

void PathMap::trace(const Path& path) {
  simd::dispatch([&] {
    PerStation<double> curvature;
    PerStation<double> per_metre;
    place(path, curvature, per_metre);
    const double wheelbase = vehicle_.wheelbase();
    const int span = std::max(road_->stations_in(wheelbase), 1);
    const double steering =
        kSteeringShare * vehicle_.max_steer_rate * 2 * span * road_->spacing / wheelbase;
    for (int i = 0; i < road_->count; ++i) {
      const double before = curvature[std::max(i - span, 0)];
      const double after = curvature[std::min(i + span, road_->count - 1)];
      Station& station = stations_[i];
      station.per_metre =
          static_cast<float>(std::clamp(per_metre[i], 1.0 / kStretchRange, kStretchRange));
      station.curvature =
          static_cast<float>(std::abs(0.5 * curvature[i] + 0.25 * (before + after)));
      station.top_speed = static_cast<float>(steering * (1.0 + square(wheelbase * curvature[i]))) /
                          static_cast<float>(std::abs(after - before) + 1e-6);
    }
    measure_overhang(path);
  });
}

/// Sets the vehicle's pose at each station. The loops but one vectorise.
void PathMap::place(const Path& path, PerStation<double>& curvature,
                    PerStation<double>& per_metre) {
  const int count = road_->count;
  PerStation<double> slope;
  PerStation<double> bend;
  for (int i = 1; i + 1 < count; ++i) {
    const Jet across = path.within(i);
    slope[i] = across.first;
    bend[i] = across.second;
  }
  for (const int end : {0, count - 1}) {
    slope[end] = path.at_station(end).first;
    bend[end] = path.at_station(end).second;
  }
  for (int i = 0; i < count; ++i) {
    const Jet across{path.offsets[i], slope[i], bend[i]};
    curvature[i] = path_curvature(road_->line[i].curvature, across);
    per_metre[i] = 1.0 / (path_stretch(road_->line[i].curvature, across) + 1e-9);
  }

  // The body's slip angle trails the path's curvature, as the rear axle trails the centre.
  const double pivot = vehicle_.pivot_distance(scene_->ego.speed);
  const double settling = std::min(road_->spacing / vehicle_.rear_axle, 1.0);
  PerStation<double> sine;
  double slip = pivot * vehicle_.curvature_at(scene_->ego.steer, scene_->ego.speed);
  for (int i = 0; i < count; ++i) {
    sine[i] = std::clamp(slip, -0.9, 0.9);
    slip = (1.0 - settling) * slip + settling * pivot * curvature[i];
  }

  const Vec2 origin = scene_->ego.position;
  for (int i = 0; i < count; ++i) {
    const LinePoint& foot = road_->line[i];
    const Frame2 course{{}, per_metre[i] * Vec2{1.0 - foot.curvature * path.offsets[i], slope[i]}};
    const Vec2 turn = course.rotate({std::sqrt(1.0 - square(sine[i])), -sine[i]});
    const Vec2 axis = Frame2{{}, foot.tangent}.rotate(turn);
    const Vec2 position = foot.beside(path.offsets[i]) - origin;
    turn_cos_[i] = turn.x;
    turn_sin_[i] = turn.y;
    placement_.x[i] = static_cast<float>(position.x);
    placement_.y[i] = static_cast<float>(position.y);
    placement_.cos[i] = static_cast<float>(axis.x);
    placement_.sin[i] = static_cast<float>(axis.y);
    placement_.offset[i] = static_cast<float>(path.offsets[i]);
  }
}

void PathMap::measure_overhang(const Path& path) {
  const double arm = 0.5 * vehicle_.length;
  const double side = 0.5 * vehicle_.width;
  const double per_width = 1.0 / vehicle_.width;
  std::fill_n(overhang_.begin(), road_->count, 0.0);
  for (std::size_t k = 0; k < kParts.size(); ++k) {
    const double lever = kParts[k] * arm;
    for (int i = 0; i < road_->count; ++i) {
      const double centre = path.offsets[i] + lever * turn_sin_[i];
      const double right = room_[k].right[i] - centre;
      const double left = centre - room_[k].left[i];
      const double over = ((right > left ? right : left) + side * turn_cos_[i]) * per_width;
      overhang_[i] = over > overhang_[i] ? over : overhang_[i];
    }
  }
}

void PathMap::price_edges() {
  const double widths_per_station = road_->spacing / vehicle_.width;
  const double least_radius = 1.0 / vehicle_.max_curvature();
  double excused = 0.0;  // As far as the vehicle is already over an edge.
  // The way back from off the road must not cost more than staying there.
  const bool off_road = !scene_->route->outline || !road_->edges[0].contains(scene_->place.d);
  for (int i = 0; i < road_->count; ++i) {
    const double over = std::max(overhang_[i] - excused_overhang_[i], 0.0);
    if (i <= 1) excused = std::max(excused, over);
    const double too_tight = std::max(stations_[i].curvature * least_radius - 1.0, 0.0);
    const double beyond = std::max(over - excused - kMendable, 0.0);
    entry_cost_[i] = widths_per_station *
                     (100.0 * ((off_road ? std::max(over - excused, 0.0) : over) + too_tight) +
                      kWallCost * std::min(4.0 * beyond, 1.0));
    if (beyond > kMendable) halt_ = std::min(halt_, road_->s_of(i) - vehicle_.length);
  }
}

double PathMap::trespass_rent(const RoadSection& section, double offset) const {
  const double side = 0.5 * vehicle_.width;
  // The route's own line is never the wrong way.
  const double off_line = std::abs(offset) - 0.5 * side;
  if (off_line <= 0.0) return 0.0;
  double depth = 0.0;
  for (const Lane& lane : section.lanes()) {
    if (lane.oncoming)
      depth = std::max(depth, 0.5 * lane.width + 0.5 * side - std::abs(offset - lane.centre));
  }
  return std::min({depth, off_line, side}) / side *
         (scene_->rules.use_oncoming_lanes ? kOvertakingRent : rule_price_);
}

void PathMap::price_lanes(const Path& path) {
  const Goal& goal = pace_->target();
  for (int i = 0; i < road_->count; ++i) {
    const double offset = path.offsets[i];
    double rent = kOffLineRent * std::abs(offset) / (2.0 * vehicle_.width);
    double off_centre = road_->sections[i]->lanes().empty() ? 0.0 : std::abs(offset);
    for (const Lane& lane : road_->sections[i]->lanes())
      off_centre = std::min(off_centre, std::abs(offset - lane.centre));
    rent += kStraddlingRent * std::min(off_centre / vehicle_.width, 1.0) +
            trespass_rent(*road_->sections[i], offset);
    stations_[i].rent = static_cast<float>(rent);

    double miss = goal.d.distance(offset);
    if (goal.yaw.bounded() && goal.s.grown(vehicle_.length).contains(road_->s_of(i))) {
      const double yaw = road_->line[i].heading + std::asin(turn_sin_[i]);
      miss += vehicle_.length *
              std::max(std::abs(wrap_angle(yaw - goal.yaw.middle())) - 0.5 * goal.yaw.width(), 0.0);
    }
    stations_[i].goal_miss = static_cast<float>(miss);
  }
}

/// How far before touching `body` at `station` to halt, so as to be able to steer round it later.
double PathMap::room_to_pass(const Body& body, int station) const {
  const Interval barred =
      Interval{body.d.middle(), body.d.middle()}.grown(body.half.y + 0.5 * vehicle_.width);
  const Interval road = road_->edges[station].grown(-0.5 * vehicle_.width);
  const double offset = placement_.offset[station];
  const double shift = std::min(road.contains(barred.low) ? offset - barred.low : kInfinity,
                                road.contains(barred.high) ? barred.high - offset : kInfinity);
  return vehicle_.length + (shift < 2.0 * vehicle_.width ? kRunUp * std::max(shift, 0.0) : 0.0);
}

void PathMap::price_standing() {
  const double widths_per_station = road_->spacing / vehicle_.width;
  PerStation<float> worst{};
  PerStation<float> gaps;
  for (auto* gaps_beside : {&gap_left_, &gap_right_})
    std::fill_n(gaps_beside->begin(), road_->count, kInfinity);
  for (std::size_t k = 0; k < standing_.size(); ++k) {
    const Body& body = standing_[k];
    double contact = body.margin;
    const Stations run = placement_.near(*road_, body, {0, road_->count - 1});
    if (run.first > run.last) continue;
    simd::dispatch([&] {
      placement_.sweep(
          body, run,
          [&, price = static_cast<float>(body.nearness_price)](int i, float gap, float nearness) {
            gaps[i] = gap;
            worst[i] = simd::larger(worst[i], price * nearness);
          });
    });
    const bool is_kerb = boxes_[k].clearance < 1.0;
    for (int i = run.first; i <= run.last; ++i) {
      double& beside = (body.d.middle() > placement_.offset[i] ? gap_left_ : gap_right_)[i];
      if (!is_kerb) beside = std::min<double>(beside, gaps[i]);
      // As near as the vehicle already is, it may stay.
      if (i <= 1) contact = std::min(contact, gaps[i] - 0.02 * vehicle_.width);
      if (gaps[i] >= contact) continue;
      worst[i] = kWallCost;
      halt_ = std::min(halt_, road_->s_of(i) - room_to_pass(body, i));
    }
  }
  double toll = 0.0;
  for (int i = 0; i < road_->count; ++i) {
    toll += entry_cost_[i] + widths_per_station * worst[i];
    stations_[i].toll = static_cast<float>(toll);
  }
}

/// The supervisor wants a margin that grows with speed, and would brake for it at the last moment.
/// A gap that is too near for comfortable braking is left to it: a swerve must stay affordable.
double PathMap::passing_speed(int station) const {
  constexpr double kReserve = 0.85;  // The search may exceed the speed a little.
  constexpr double kCrawl = 1.8;     // m/s
  // The MPC centres the vehicle between two objects, and uses the road beside one.
  const double left = gap_left_[station];
  const double right = gap_right_[station];
  const Interval road = road_->edges[station].grown(-0.5 * vehicle_.width);
  const double offset = placement_.offset[station];
  const double gap =
      std::min({0.5 * (left + right), left + offset - road.low, right + road.high - offset});
  const double margin = stop_margin(*scene_, vehicle_, kInfinity);
  if (margin == 0.0 || gap >= 1.1 * margin || std::min(left, right) < 0.0) return kInfinity;
  const double most = std::max(gap / kStopMarginPerSpeed, kCrawl * vehicle_.scale());
  const double shed = 2.0 * vehicle_.comfort_brake * station * road_->spacing;
  return square(scene_->ego.speed) - shed > square(most) ? kInfinity : kReserve * most;
}

void PathMap::brake_for_halt() {
  const double brake = kWishedBraking * vehicle_.comfort_brake;
  const double end = scene_->route_end.s;
  const double time_to_end = (end - scene_->place.s) / std::max(scene_->ego.speed, 0.1);
  if (pace_->weight_at(time_to_end) == 1.0) halt_ = std::min(halt_, end);
  halt_ = std::min(halt_, scene_->signal.s);
  for (int i = 0; i < road_->count; ++i) {
    const double room = std::max(halt_ - road_->s_of(i) - 0.5 * road_->spacing, 0.0);
    stations_[i].wish =
        std::min(stations_[i].free_speed, static_cast<float>(std::sqrt(2.0 * brake * room)));
  }
}

void PathMap::slow_for_gaps() {
  if (standing_.empty()) return;
  const double brake = kWishedBraking * vehicle_.comfort_brake;
  double passing = kInfinity;  // The square of the speed from which all gaps ahead can be met.
  for (int i = road_->count - 1; i >= 0; --i) {
    passing = std::min(passing + 2.0 * brake * road_->spacing, square(passing_speed(i)));
    const auto most = static_cast<float>(std::sqrt(passing));
    stations_[i].top_speed = std::min(stations_[i].top_speed, most);
    stations_[i].wish = std::min(stations_[i].wish, most);
  }
}

}  // namespace wayfield::autoplan
