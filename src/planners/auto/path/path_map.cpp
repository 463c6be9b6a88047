#include "planners/auto/path/path_map.hpp"

#include "rules/lanes/lane_band.hpp"
#include "scene/arrival.hpp"
#include "scene/lawful.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kOffLineRent = 2.2;     // Per second and lane.
constexpr double kStraddlingRent = 4.0;  // Per second on a lane line.
constexpr double kOvertakingRent = 5.0;  // Per second in an oncoming lane, where that is allowed.
// Per second in an oncoming lane otherwise, and the same where a goal outranks the rules.
constexpr double kTrespassRent = 400.0;
constexpr double kHurriedTrespassRent = 50.0;
constexpr double kHaltTolerance = 0.4;  // m
constexpr double kReserveShare = 0.3;   // Of the clearance.
constexpr double kMendable = 0.15;      // Car widths over an edge that the MPC can still put right.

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
  line_overshoot_ = overshoot_;
  standing_.clear();
  boxes_ = obstacles.standing();
  for (const RoadBox& box : boxes_) standing_.push_back(standing_body(box));
}

void PathMap::heed_rules() {
  const RoadTable& road = *road_;
  for (int i = 0; i < road.count; ++i) stations_[i].limit = static_cast<float>(scene_->sight_speed);
  stop_line_ =
      scene_->constraints.empty() ? scene_->signal.s + allowed_overrun(vehicle_) : kInfinity;
  own_side_until_ =
      scene_->constraints.empty() && !scene_->rules.use_oncoming_lanes ? kInfinity : -kInfinity;
  std::fill_n(band_.begin(), road.count, Interval{});
  queue_ = Interval::none();
  for (const Constraint& each : scene_->constraints) {
    const Constraint::Kind kind = each.kind;
    const Interval s = each.s;
    if (kind == Constraint::Kind::kStop) stop_line_ = std::min(stop_line_, s.high);
    if (kind == Constraint::Kind::kOwnSide) own_side_until_ = std::max(own_side_until_, s.high);
    if (kind == Constraint::Kind::kQueue) queue_ = s;
    if (kind == Constraint::Kind::kLane) {
      LaneBand band(*scene_->route, each);
      for (int i = 0; i < road.count; ++i) band_[i] = band_[i].intersection(band.at(road.s_of(i)));
    }
    if (kind != Constraint::Kind::kSpeed || !s.overlaps({road.start, road.end()})) continue;
    for (int i = road.station_at(s.low); i <= road.station_at(s.high); ++i)
      stations_[i].limit = std::min(stations_[i].limit, static_cast<float>(each.speed));
  }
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
  if (!hurried_ && vehicle_.model != MotionModel::kKinematic) halt_before_overshoot(path);
  if (!hurried_ && scene_->ego.speed < 0.5 * vehicle_.length) owe_near_tolls(path.reluctance);
  brake_for_halt();
  slow_for_gaps();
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

/// Real tyres and actuators turn late, so a swerve towards an edge needs room that its path does
/// not use. Without that room it is no way past. The MPC is left to mend it in a tight bend, for
/// the first length from a crawl, and at low speed if nothing stands in its way.
void PathMap::halt_before_overshoot(const Path& path) {
  constexpr double kTightBend = 0.15;  // rad in a length.
  constexpr double kReserve = 0.06;    // Of a width, which a new path keeps.
  const double pace = scene_->ego.speed / vehicle_.length;
  const double reserve = path.carried ? 0.0 : kReserve;
  const auto is_squeezed = [&](int from) {
    const int last = road_->clamped(from + road_->stations_in(2.0 * vehicle_.length));
    while (from <= last && std::min(gap_left_[from], gap_right_[from]) > 2.0 * vehicle_.clearance)
      ++from;
    return from <= last;
  };
  for (int i = pace < 0.5 ? road_->stations_in(vehicle_.length) : 2; i < road_->count; ++i) {
    if (overshoot_[i] <= std::max({-reserve, overshoot_[1], line_overshoot_[i]}) + 0.01 ||
        std::abs(road_->line[i].curvature) * vehicle_.length > kTightBend ||
        (pace < 1.2 && !is_squeezed(i)))
      continue;
    halt_ = std::min(halt_, road_->s_of(i) - vehicle_.length);
    wall_ = std::min(wall_, road_->s_of(i) - 0.5 * road_->spacing);
    return;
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
  // One that has come to rest far aside in a junction must cross an oncoming lane to get back.
  const double way_back = std::abs(scene_->place.d - road_->aim[0]) > vehicle_.width && !hurried_
                              ? scene_->place.s + 3.0 * vehicle_.length
                              : -kInfinity;
  wrong_way_ = 0.0;
  for (int i = 0; i < road_->count; ++i) {
    const double offset = path.offsets[i] - road_->home[i];
    double off_centre = std::abs(offset - road_->aim[i]);
    double rent = kOffLineRent * off_centre / (2.0 * vehicle_.width);
    if (road_->s_of(i) < road_->aimed_from) {
      if (road_->sections[i]->lanes().empty()) off_centre = 0.0;
      for (const Lane& lane : road_->sections[i]->lanes())
        off_centre = std::min(off_centre, std::abs(offset - lane.centre));
    }
    wrong_way_ += std::min(band_[i].distance(offset) / vehicle_.width, 1.0) * road_->spacing /
                  vehicle_.length;
    const double trespass = trespass_rent(*road_->sections[i], {road_->s_of(i), offset});
    rent += kStraddlingRent * std::min(off_centre / vehicle_.width, 1.0) +
            (road_->s_of(i) < way_back ? path.reluctance : 1.0) * trespass;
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
  // The room between the halt and the line is for coming to rest, and not for inching on.
  const double speed = scene_->ego.speed;
  const double at_rest = std::max(scene_->signal.s + kHaltTolerance * vehicle_.scale(),
                                  scene_->place.s + speed * (0.3 + speed / brake));
  if (!hurried_) wall_ = std::min({wall_, stop_line_ - reserve, at_rest});
  wall_ = std::max(wall_, scene_->place.s + 1e-2);
  for (int i = 0; i < road_->count; ++i) {
    const double room = std::max(halt_ - road_->s_of(i) - 0.5 * road_->spacing, 0.0);
    stations_[i].wish =
        std::min(stations_[i].free_speed, static_cast<float>(std::sqrt(2.0 * brake * room)));
  }
}

}  // namespace wayfield::autoplan
