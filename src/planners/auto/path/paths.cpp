#include "planners/auto/path/paths.hpp"

#include "geometry/polyline.hpp"
#include "scene/lawful.hpp"
#include "scene/road_frame.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kCalmTime = 4.0;   // s for an ordinary change of one lane.
constexpr double kQuickTime = 2.0;  // s for a swerve.
constexpr double kQuickCost = 10.0;
constexpr double kShiftCost = 5.0;         // For leaving a lane's centre.
constexpr double kChangeOfMindCost = 3.0;  // For lying a lane's width from the last path.
constexpr double kCrawl = 1.0;             // m/s
constexpr double kPatience = 1.0;  // s of crawling that halve the reluctance to leave the line.

/// A moving average over `half` stations to each side, which keeps a straight ramp as it is.
void average(PerStation<double>& values, int count, int half) {
  half = std::min(half, count - 1);
  const PerStation<double> source = values;
  const auto at = [&](int i) {
    return i < 0 ? 2.0 * source[0] - source[-i] : source[std::min(i, count - 1)];
  };
  const double share = 1.0 / (2 * half + 1);
  double sum = 0.0;
  for (int i = -half; i < half; ++i) sum += at(i);
  for (int i = 0; i < count; ++i) {
    sum += at(i + half);
    values[i] = share * sum;
    sum -= at(i - half);
  }
}

/// Each range becomes the narrowest within `half` stations.
PerStation<Interval> narrowest_within(PerStation<Interval> bounds, int count, int half) {
  for (int covered = 0; covered < half;) {
    const int stride = std::min(2 * covered + 1, half - covered);
    const PerStation<Interval> source = bounds;
    for (int i = 0; i < count; ++i) {
      bounds[i] = source[i]
                      .intersection(source[std::max(i - stride, 0)])
                      .intersection(source[std::min(i + stride, count - 1)]);
    }
    covered += stride;
  }
  return bounds;
}

}  // namespace

Jet Path::at(double s) const {
  const double place = std::max((s - start) / spacing, 0.0);
  if (place >= count - 1.0) return {offsets[count - 1]};
  // The cubic through four stations. New paths branch off in every cycle, so any bias here adds up.
  const int first = std::clamp(static_cast<int>(place) - 1, 0, count - 4);
  const Jet near = within(first + 1);
  const double third = (within(first + 2).second - near.second) / spacing;
  const double slope = near.first - third * square(spacing) / 6.0;
  const double x = (place - first - 1) * spacing;
  return {near.value + x * (slope + x * (0.5 * near.second + x * third / 6.0)),
          slope + x * (near.second + 0.5 * x * third), near.second + x * third};
}

PathMaker::PathMaker(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config), vehicle_(vehicle), corridor_(vehicle, 0) {
  targets_.reserve(kMaxPaths);
  paths_.reserve(kMaxPaths);
  order_.reserve(kMaxPaths);
}

std::span<const Path* const> PathMaker::propose(const Scene& scene, const RoadTable& road,
                                                const RoadObstacles& obstacles, const Path& last,
                                                const Goal& goal) {
  scene_ = &scene;
  road_ = &road;
  pace_ = std::max(scene.ego.speed, 0.8 * vehicle_.length);
  // Within one horizon, pulling out from rest gains too little to pay for itself.
  const bool crawls = scene.ego.speed < kCrawl * vehicle_.scale();
  reluctance_ = crawls ? reluctance_ * std::exp2(-scene.period / kPatience)
                       : std::min(reluctance_ + scene.period / kCalmTime, 1.0);
  targets_.clear();
  paths_.clear();

  // While the vehicle is near its last path, new ones branch off that, so that tracking errors are
  // corrected and not built in.
  start_ = offset_of(vehicle_, scene);
  if (last.count == 0 && scene.rules.traffic_reacts) {
    // As much of a wrong wheel angle as can be mended gently within a step does not bind the path.
    const double mendable =
        kMomentStep * std::min(0.25 * vehicle_.max_steer_rate / vehicle_.wheelbase(),
                               vehicle_.comfort_jerk / square(pace_));
    start_.second -= std::clamp(start_.second, -mendable, mendable);
  }
  const bool has_last =
      last.count > 0 &&
      Interval{last.start, last.start + last.count * last.spacing}.contains(scene.place.s);
  const Jet planned = has_last ? last.at(scene.place.s) : start_;
  if (std::abs(planned.value - start_.value) < 0.15 * vehicle_.scale() &&
      std::abs(planned.first - start_.first) < 0.06) {
    start_ = planned;
  }
  const double inset = 0.5 * vehicle_.width + 2.0 * kEdgeClearance * vehicle_.clearance;
  for (int i = 0; i < road.count; ++i) {
    last_[i] = has_last ? last.at(road.s_of(i)).value : 0.0;
    on_road_[i] = road.edges[i].grown(-inset);
  }

  if (has_last) {
    add(last_, 0.5 * kCalmTime * pace_, 0.0);
    paths_.back().carried = true;
  }
  propose_goal(goal);
  const std::size_t homeward = paths_.size();
  if (is_new(road.aim)) add_approaches(road.aim, 0.0);
  paths_[homeward].homeward = true;
  propose_offset(0.0, 0.0);
  propose_lanes();
  propose_other_turns(obstacles);
  propose_detours(obstacles);
  propose_shifts();

  order_.clear();
  for (const Path& path : paths_) order_.push_back(&path);
  std::sort(order_.begin(), order_.end(),
            [](auto* a, auto* b) { return std::pair(a->cost, a) < std::pair(b->cost, b); });
  return order_;
}

void PathMaker::propose_offset(double offset, double cost) {
  Profile wish;
  for (int i = 0; i < road_->count; ++i) wish[i] = road_->aim[i] + offset;
  const Profile target = fit(wish, on_road_, vehicle_.length);
  if (is_new(target)) add_approaches(target, cost);
}

/// Through the goal, at the offset and heading nearest to the line's that it allows.
void PathMaker::propose_goal(const Goal& goal) {
  const double place = goal.s.middle();
  const double distance = place - scene_->place.s;
  if (!goal.s.bounded() || !goal.d.bounded() || distance < 0.0 || place > road_->end()) return;
  const LinePoint foot = scene_->route->line.at(place);
  const double slip = vehicle_.rear_axle * foot.curvature;
  const double turn =
      goal.yaw.bounded() ? wrap_angle(goal.yaw.middle() + slip - foot.heading) : 0.0;
  const double slope =
      std::clamp(Interval{turn, turn}.grown(0.3 * goal.yaw.width()).clamp(0.0), -0.5, 0.5);
  const double offset = goal.d.grown(-0.25 * goal.d.width()).clamp(0.0);
  const double reach = std::max(pace_, vehicle_.length);
  Profile target;
  for (int i = 0; i < road_->count; ++i) {
    const double along = (road_->s_of(i) - place) / reach;
    target[i] = offset + slope * reach * along / square(1.0 + 0.25 * square(along));
  }
  const bool is_line = offset == 0.0 && slope == 0.0;
  if (!is_line || distance < kCalmTime * pace_)
    add(target, std::clamp(distance, 0.5 * vehicle_.length, kCalmTime * pace_), 0.0);
}

void PathMaker::propose_lanes() {
  for (const Lane& lane : road_->sections[0]->lanes()) {
    if (std::abs(lane.centre - start_.value) > 1.6 * lane.width) continue;
    const Profile target =
        fit(trace_lane(lane.centre), on_road_, std::max(vehicle_.length, 0.5 * pace_));
    if (is_new(target)) add_approaches(target, 0.0);
  }
}

/// The centre of a lane as it drifts from the route's line. Where it ends, the nearest one takes
/// over.
PathMaker::Profile PathMaker::trace_lane(double centre) const {
  Profile profile;
  for (int i = 0; i < road_->count; ++i) {
    double step = -centre;
    for (const Lane& lane : road_->sections[i]->lanes()) {
      const bool first = &lane == road_->sections[i]->lanes().data();
      if (first || std::abs(lane.centre - centre) < std::abs(step)) step = lane.centre - centre;
    }
    centre += std::clamp(step, -0.25 * road_->spacing, 0.25 * road_->spacing);
    profile[i] = centre;
  }
  return profile;
}

void PathMaker::propose_shifts() {
  const std::span<const Lane> lanes = road_->sections[0]->lanes();
  const auto nearest = std::ranges::min_element(
      lanes, {}, [&](const Lane& lane) { return std::abs(lane.centre - start_.value); });
  const double shift = 0.5 * vehicle_.width;
  const double centre =
      (lanes.empty() ? 2.0 * shift * std::round(0.5 * start_.value / shift) : nearest->centre) -
      road_->aim[0];
  for (const double steps : {1.0, -1.0, 2.0, -2.0})
    propose_offset(centre + steps * shift, kShiftCost);
  if (!lanes.empty()) return;
  for (const double steps : {0.0, 4.0, -4.0}) propose_offset(centre + steps * shift, kShiftCost);
}

void PathMaker::propose_detours(const RoadObstacles& obstacles) {
  const double margin = (goal_outranks_rules(*scene_) ? 0.5 : 0.7) * vehicle_.clearance;
  const bool in_the_way = std::ranges::any_of(obstacles.standing(), [&](const RoadBox& box) {
    const Interval barred = corridor_.grown(box).d.grown(box.clearance * margin);
    const int station = road_->station_at(box.s.middle());
    return box.s.high > road_->start - vehicle_.length &&
           (barred.contains(road_->aim[station]) || barred.contains(last_[station]));
  });
  if (!in_the_way) return;
  for (const double side : {vehicle_.width, -vehicle_.width}) {
    corridor_.build(*scene_, obstacles, side, Corridor::Scope::kStanding);
    const CorridorSlice& slice = corridor_.slice(0);
    PerStation<Interval> bounds;
    for (int i = 0; i < road_->count; ++i) bounds[i] = slice.at(road_->s_of(i)).grown(-margin);
    double widest = 0.0;
    for (const double reach :
         {0.45 * kCalmTime * pace_, 0.3 * kQuickTime * pace_ + 0.5 * vehicle_.length}) {
      const Profile target = fit(road_->aim, bounds, reach);
      if (is_new(target)) add_approaches(target, 0.0);
      widest = std::ranges::max(std::span(target).first(road_->count), {},
                                [](double d) { return std::abs(d); });
    }
    // A wide detour is too sharp in that reach. Without a lane to change to, it is begun at once.
    if (road_->sections[0]->lanes().size() <= 1 && std::abs(widest) > 1.5 * vehicle_.width)
      propose_offset(widest + std::copysign(margin, widest), 0.0);
  }
}

/// In a tight bend the rear wheel cuts in and the nose swings out. What stands in the way of either
/// is passed by turning in later or sooner. A detour would be too long for that, and leave the
/// road.
void PathMaker::propose_other_turns(const RoadObstacles& obstacles) {
  constexpr double kTightBend = 0.3;  // rad in a vehicle's length.
  const double length = vehicle_.length;
  const Interval near{scene_->place.s, scene_->place.s + 5.0 * length};
  Interval apex = Interval::none();
  double shift = 0.0;
  for (const RoadBox& box : obstacles.standing()) {
    const double away = box.d.middle() > 0.0 ? -1.0 : 1.0;
    const bool is_inside = away * road_->line[road_->station_at(box.s.middle())].curvature < 0.0;
    // Where the centre is when the wheel or the nose passes it.
    const double s = box.s.middle() + (is_inside ? 0.5 * vehicle_.rear_axle : -0.4 * length);
    const int station = road_->station_at(s);
    const double bend = std::abs(road_->line[station].curvature);
    const double sweep =
        is_inside ? square(vehicle_.rear_axle) : 0.5 * length * (0.5 * length + vehicle_.rear_axle);
    const double needed = 0.5 * vehicle_.width + box.clearance * vehicle_.clearance +
                          0.5 * bend * sweep - box.d.distance(road_->aim[station]);
    if (bend * length < kTightBend || !near.contains(s) || needed <= 0.0 ||
        (!apex.empty() && (apex.distance(s) > length || away * shift < 0.0)))
      continue;
    apex.include(s);
    shift = away * std::clamp(needed, std::abs(shift), vehicle_.width);
  }
  if (apex.empty()) return;
  for (const double spare : {0.1, 0.3}) {
    Profile target;
    for (int i = 0; i < road_->count; ++i) {
      const double share = ease(1.0 - apex.distance(road_->s_of(i)) / (1.3 * length));
      target[i] = road_->aim[i] + road_->home[i] +
                  share * (shift + std::copysign(spare * vehicle_.width, shift));
    }
    add(target, std::max(apex.low - scene_->place.s, 0.7 * length), 0.0);
  }
}

/// A smooth profile near `wish`, whose bends spread over `reach` to each side. It is within
/// `bounds` wherever they leave a way that is so smooth.
PathMaker::Profile PathMaker::fit(Profile wish, const PerStation<Interval>& bounds,
                                  double reach) const {
  const int count = road_->count;
  const int half = std::max(road_->stations_in(0.5 * reach), 1);
  int level = 0;
  while (level < count && wish[level] == wish[0] && bounds[level].contains(wish[0])) ++level;
  if (level == count) return wish;

  const PerStation<Interval> narrow = narrowest_within(bounds, count, 2 * half);
  for (int i = 0; i < count; ++i) {
    const Interval here =
        bounds[i].empty() ? Interval{bounds[i].middle(), bounds[i].middle()} : bounds[i];
    wish[i] = narrow[i].empty() ? here.clamp(narrow[i].middle()) : narrow[i].clamp(wish[i]);
  }
  average(wish, count, half);
  average(wish, count, half);
  return wish;
}

bool PathMaker::is_new(const Profile& target) {
  const auto same = [&](const Profile& other) {
    for (int i = 0; i < road_->count; i += 4) {
      if (std::abs(other[i] - target[i]) > 0.12 * vehicle_.width) return false;
    }
    return true;
  };
  if (targets_.size() == targets_.capacity() || std::ranges::any_of(targets_, same)) return false;
  targets_.push_back(target);
  return true;
}

/// A calm way onto `target`, and a quick one if there is far to go.
void PathMaker::add_approaches(Profile target, double cost) {
  for (int i = 0; i < road_->count; ++i) target[i] += road_->home[i];
  const double drift = 0.7 * pace_ * start_.first;  // Where the present course leads.
  const double gap = std::max(
      std::abs(start_.value - target[0]),
      std::abs(start_.value + drift - target[road_->station_at(road_->start + 0.7 * pace_)]));
  const double lanes = gap / (2.0 * vehicle_.width);
  const double share = std::clamp(std::cbrt(lanes), 0.75, 1.3);
  // A calm one stays calm while the vehicle gathers speed.
  const double gathered = std::min(scene_->ego.speed + 0.35 * kCalmTime * vehicle_.comfort_accel,
                                   scene_->free_speed(scene_->place.s));
  // By two thirds of the way it is in the lane that it makes for.
  const double room = 1.4 * (road_->aimed_by - scene_->place.s);
  add(target, std::min(kCalmTime * share * std::max(pace_, gathered), room), cost);
  if (lanes > 0.1) add(target, kQuickTime * share * pace_, cost + kQuickCost);
}

/// Adds `target`, with the vehicle's error from it dying out over `distance`.
void PathMaker::add(const Profile& target, double distance, double cost) {
  if (paths_.size() == paths_.capacity()) return;
  Path& path = paths_.emplace_back(Path{road_->start, road_->spacing, road_->count, target});
  const Jet there = path.at(scene_->place.s);
  const Quintic error = Quintic::to_value(
      {start_.value - there.value, start_.first - there.first, start_.second - there.second}, 0.0,
      distance);
  const double behind = scene_->place.s - path.start;
  const int settled = road_->clamped(static_cast<int>((behind + distance) / path.spacing) + 1);
  for (int i = 0; i <= settled; ++i) path.offsets[i] += error.value_at(i * path.spacing - behind);
  // The way back to the line is owed, wherever it is made.
  const auto aside = [&](int i) { return path.offsets[i] - road_->home[i] - road_->aim[i]; };
  double travel = std::abs(aside(path.count - 1)) - std::abs(aside(0));
  double apart = std::abs(path.offsets[0] - last_[0]);
  for (int i = 1; i < path.count; ++i) {
    travel += std::abs(aside(i) - aside(i - 1));
    apart += std::abs(path.offsets[i] - last_[i]);
  }
  const double lane = 2.0 * vehicle_.width;
  path.reluctance = reluctance_;
  path.cost = reluctance_ * (cost + config_.lane_change_cost * 0.5 * travel / lane) +
              kChangeOfMindCost * std::min(apart / (path.count * lane), 1.0);
}

}  // namespace wayfield::autoplan
