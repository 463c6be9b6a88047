#include "planners/auto/path/path_map.hpp"

#include "scene/arrival.hpp"
#include "scene/lawful.hpp"
#include "scene/road_frame.hpp"
#include "scene/stop_margin.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kWallCost =
    3000.0;  // Per car's width driven into a standing thing or off the road.
constexpr double kSqueezeCost = 4.0;     // Per car's width driven all but touching one.
constexpr double kOffLineRent = 2.2;     // Per second and lane.
constexpr double kStraddlingRent = 4.0;  // Per second on a lane line.
// Per second of waiting to borrow a lane, which goes on after the horizon. Twice that with no view
// of it.
constexpr double kWaitingRent = 20.0;
constexpr double kOvertakingRent = 5.0;  // Per second in an oncoming lane, where that is allowed.
// Per second in an oncoming lane otherwise, and the same where a goal outranks the rules.
constexpr double kTrespassRent = 400.0;
constexpr double kHurriedTrespassRent = 50.0;
constexpr double kReserveShare = 0.3;  // Of the clearance.
constexpr double kMendable = 0.15;     // Car widths over an edge that the MPC can still put right.
constexpr double kSteeringShare = 0.75;  // Of the wheels' rate. The rest is left to the MPC.
constexpr double kWishedBraking = 0.55;  // Of the comfortable, for a halt or a gap.
constexpr double kRunUp = 1.5;           // Metres along the road for one across it, from rest.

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
  hurried_ = goal_outranks_rules(scene);
  // The pace brakes for what lies ahead. This pass limits its rise too.
  double reachable = kInfinity;
  for (int i = 0; i < road.count; ++i) {
    reachable = std::min(std::sqrt(square(reachable) + 2.0 * vehicle_.comfort_accel * road.spacing),
                         pace.speed_at(road.s_of(i)));
    stations_[i].free_speed = static_cast<float>(reachable);
    reachable = std::max(reachable, i == 0 ? scene.ego.speed : 0.0);
  }
  heed_rules();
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

void PathMap::heed_rules() {
  const RoadTable& road = *road_;
  for (int i = 0; i < road.count; ++i) stations_[i].limit = static_cast<float>(scene_->sight_speed);
  stop_line_ =
      scene_->constraints.empty() ? scene_->signal.s + allowed_overrun(vehicle_) : kInfinity;
  own_side_until_ = scene_->rules.use_oncoming_lanes ? -kInfinity : kInfinity;
  for (const auto& [kind, s, speed, cause] : scene_->constraints) {
    if (kind == Constraint::Kind::kStop) stop_line_ = std::min(stop_line_, s.high);
    if (kind == Constraint::Kind::kOwnSide) own_side_until_ = std::max(own_side_until_, s.high);
    if (kind != Constraint::Kind::kSpeed || !s.overlaps({road.start, road.end()})) continue;
    for (int i = road.station_at(s.low); i <= road.station_at(s.high); ++i)
      stations_[i].limit = std::min(stations_[i].limit, static_cast<float>(speed));
  }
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
          .nearness_price = (hurried_ ? 1.0 : 4.0) * kSqueezeCost * box.clearance};
}

void PathMap::lay(const Path& path) {
  halt_ = wall_ = road_left_at_ = kInfinity;
  waiting_rent_ = way_round_ = 0.0;
  trace(path);
  price_edges();
  price_lanes(path);
  // A new path keeps a reserve, so that it still passes when it is carried on. One who stands has
  // none to give.
  price_standing(path.carried || hurried_ ? 0.0
                                          : kReserveShare * vehicle_.clearance *
                                                std::min(scene_->ego.speed / vehicle_.length, 1.0));
  if (!hurried_ && scene_->ego.speed < 0.5 * vehicle_.length) owe_near_tolls();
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
    if (over > excused) road_left_at_ = std::min(road_left_at_, road_->s_of(i));
    if (beyond <= kMendable) continue;
    halt_ = std::min(halt_, road_->s_of(i) - vehicle_.length);
    wall_ = std::min(wall_, road_->s_of(i) - 0.5 * road_->spacing);
  }
}

double PathMap::trespass_rent(const RoadSection& section, FrenetPoint place) const {
  const double offset = place.d;
  const double side = 0.5 * vehicle_.width;
  // The route's own line is never the wrong way.
  const double off_line = std::abs(offset) - 0.5 * side;
  if (off_line <= 0.0) return 0.0;
  double depth = 0.0;
  for (const Lane& lane : section.lanes()) {
    if (lane.oncoming)
      depth = std::max(depth, 0.5 * lane.width + 0.5 * side - std::abs(offset - lane.centre));
  }
  const double rent = hurried_ ? kHurriedTrespassRent : kTrespassRent;
  return std::min({depth, off_line, side}) / side *
         (place.s > own_side_until_ ? kOvertakingRent : rent);
}

void PathMap::price_lanes(const Path& path) {
  const Goal& goal = pace_->target();
  wrong_way_ = 0.0;
  for (int i = 0; i < road_->count; ++i) {
    const double offset = path.offsets[i] - road_->home[i];
    double rent = kOffLineRent * std::abs(offset) / (2.0 * vehicle_.width);
    double off_centre = road_->sections[i]->lanes().empty() ? 0.0 : std::abs(offset);
    for (const Lane& lane : road_->sections[i]->lanes())
      off_centre = std::min(off_centre, std::abs(offset - lane.centre));
    const double trespass = trespass_rent(*road_->sections[i], {road_->s_of(i), offset});
    rent += kStraddlingRent * std::min(off_centre / vehicle_.width, 1.0) + trespass;
    const double shoulder = offset + std::copysign(0.25 * vehicle_.width, offset);
    if (trespass > 0.0 && road_->s_of(i) <= own_side_until_ &&
        is_wrong_way(vehicle_, *road_->sections[i], shoulder))
      wrong_way_ += road_->spacing / vehicle_.length;
    stations_[i].rent = static_cast<float>(rent);
    // To wait on a path into that lane is to wait with no view of it.
    if (oncomer_ && trespass > 0.0 && is_wrong_way(vehicle_, *road_->sections[i], offset))
      waiting_rent_ = 2.0 * kWaitingRent;

    double miss = goal.d.distance(path.offsets[i]);
    if (goal.yaw.bounded() && goal.s.grown(vehicle_.length).contains(road_->s_of(i))) {
      const double yaw = road_->line[i].heading + std::asin(turn_sin_[i]);
      miss += vehicle_.length *
              std::max(std::abs(wrap_angle(yaw - goal.yaw.middle())) - 0.5 * goal.yaw.width(), 0.0);
    }
    stations_[i].goal_miss = static_cast<float>(miss);
  }
}

/// The least move to the left, or if negative to the right, that gets past `body` within the road;
/// zero if none does.
double PathMap::shift_to_pass(const Body& body, int station) const {
  const Interval barred =
      Interval{body.d.middle(), body.d.middle()}.grown(body.half.y + 0.5 * vehicle_.width);
  const Interval road = road_->edges[station].grown(-0.5 * vehicle_.width);
  const double offset = placement_.offset[station];
  const double right = road.contains(barred.low) ? std::max(offset - barred.low, 0.0) : kInfinity;
  const double left = road.contains(barred.high) ? std::max(barred.high - offset, 0.0) : kInfinity;
  if (std::min(left, right) >= (hurried_ ? 2.0 : 4.0) * vehicle_.width) return 0.0;
  return left < right ? left : -right;
}

/// Halts before `body`, which is touched at `station`, so as to be able to steer round it later.
void PathMap::halt_before(const Body& body, int station) {
  const double shift = shift_to_pass(body, station);
  const double halt = road_->s_of(station) - vehicle_.length - kRunUp * std::abs(shift);
  if (halt >= halt_) return;
  halt_ = halt;
  way_round_ = halt > own_side_until_ || !is_wrong_way(vehicle_, *road_->sections[station],
                                                       placement_.offset[station] + shift)
                   ? shift
                   : 0.0;
  // From the lane's middle, what is to be passed hides who is coming.
  const bool borrows = shift != 0.0 && halt > own_side_until_;
  const double aside = std::copysign(1.0, shift) * placement_.offset[road_->station_at(halt)];
  if (borrows)
    waiting_rent_ =
        kWaitingRent * (1.0 + std::clamp(1.0 - aside / (0.5 * vehicle_.width), 0.0, 1.0));
}

/// Someone may open a door or step out, so a road user gets the whole clearance.
double PathMap::berth(std::size_t index) const {
  const bool lives = scene_->forecasts[boxes_[index].forecast].kind != ObjectKind::kUnknown;
  return lives && !hurried_ ? vehicle_.clearance : standing_[index].margin;
}

void PathMap::price_standing(double reserve) {
  const double widths_per_station = road_->spacing / vehicle_.width;
  PerStation<float> worst{};
  PerStation<float> gaps;
  for (auto* gaps_beside : {&gap_left_, &gap_right_})
    std::fill_n(gaps_beside->begin(), road_->count, kInfinity);
  for (std::size_t k = 0; k < standing_.size(); ++k) {
    const Body& body = standing_[k];
    double contact = body.margin;
    double least = berth(k) + boxes_[k].clearance * reserve;
    const Stations run = placement_.near(*road_, body, {0, road_->count - 1});
    if (run.first > run.last) continue;
    simd::dispatch([&] {
      placement_.sweep(body, run,
                       [&, price = static_cast<float>(body.nearness_price)](int i, float gap,
                                                                            float nearness, float) {
                         gaps[i] = gap;
                         worst[i] = simd::larger(worst[i], price * nearness);
                       });
    });
    const bool is_kerb = boxes_[k].clearance < 1.0;
    for (int i = run.first; i <= run.last; ++i) {
      double& beside = (body.d.middle() > placement_.offset[i] ? gap_left_ : gap_right_)[i];
      if (!is_kerb) beside = std::min<double>(beside, gaps[i]);
      // As near as the vehicle already is, it may stay.
      if (i <= 1) least = std::min(least, gaps[i] - 0.02 * vehicle_.width);
      contact = std::min(contact, least);
      // Doors are at the sides, so a corner may be passed more closely while pulling out.
      const bool abreast =
          std::abs(road_->s_of(i) - body.s.middle()) <= body.half.x + road_->spacing;
      if (gaps[i] >=
          (abreast ? least : std::min(least, body.margin + boxes_[k].clearance * reserve)))
        continue;
      if (gaps[i] < contact) wall_ = std::min(wall_, road_->s_of(i - 1));
      worst[i] = kWallCost;
      halt_before(body, i);
    }
  }
  double toll = 0.0;
  for (int i = 0; i < road_->count; ++i) {
    toll += entry_cost_[i] + widths_per_station * worst[i];
    stations_[i].toll = static_cast<float>(toll);
    stations_[i].rent += static_cast<float>(waiting_rent_);
  }
}

/// What it costs to squeeze past is owed whenever that is done. Else to stand would seem to save
/// it.
void PathMap::owe_near_tolls() {
  const double near = scene_->place.s + 4.0 * vehicle_.length;
  if (halt_ < near) return;
  const float owed = stations_[road_->station_at(near)].toll;
  for (Station& station : std::span(stations_).first(road_->count)) {
    station.toll = std::max(station.toll - owed, 0.0F);
    station.rent += owed / static_cast<float>(kHorizon);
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
  if (pace_->lasts_until(time_to_end)) {
    halt_ = std::min(halt_, end);
    wall_ = std::min(wall_, end + allowed_overrun(vehicle_));
  }
  halt_ = std::min(halt_, scene_->signal.s);
  // A firm stop aims short of the line, by a reserve that is used up on the way there.
  const double reserve =
      std::clamp(0.1 * (stop_line_ - scene_->place.s), 0.0, 0.8 * vehicle_.scale());
  if (!hurried_) wall_ = std::min(wall_, stop_line_ - reserve);
  wall_ = std::max(wall_, scene_->place.s + 1e-2);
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
