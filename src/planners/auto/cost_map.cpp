#include "planners/auto/cost_map.hpp"

#include <utility>

#include "scene/road_frame.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kContactCost = 6000.0;  // Per second.
constexpr double kNearnessCost = 40.0;   // Per second, when all but touching.
constexpr double kWallCost =
    3000.0;  // Per car's width driven into a standing thing or off the road.
constexpr double kSqueezeCost = 4.0;     // Per car's width driven all but touching one.
constexpr double kOffLineRent = 2.2;     // Per second and lane.
constexpr double kStraddlingRent = 2.0;  // Per second on a lane line.
constexpr double kOvertakingRent = 5.0;  // Per second in an oncoming lane, where that is allowed.
constexpr double kFollowerShare = 0.25;  // Of the danger of one that can be expected to brake.
constexpr double kMendable = 0.15;  // Car widths over an edge that the MPC can still put right.

double rule_price_for(RuleBreaking breaking) {
  constexpr std::array<double, 3> kPrices{1e5, 400.0, 30.0};
  return kPrices[static_cast<int>(breaking)];
}

}  // namespace

CostMap::CostMap(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      rule_price_(rule_price_for(config.break_rules)),
      follows_(Predictor::kMaxObjects),
      cells_(kMoments + 1) {
  standing_.reserve(RoadObstacles::kMaxStanding);
  for (auto& bodies : moving_) bodies.reserve(RoadObstacles::kMaxMoving);
}

/// A benchmark's run ends with its goal, and its map may end there too.
double CostMap::weight_at(double time) const {
  const bool over =
      config_.break_rules == RuleBreaking::kToMeetGoal && time > pace_->deadline() + 0.3;
  return over ? 0.01 : 1.0;
}

void CostMap::prepare(const Scene& scene, const RoadTable& road, const RoadObstacles& obstacles,
                      const Pace& pace) {
  scene_ = &scene;
  road_ = &road;
  pace_ = &pace;
  for (int i = 0; i < road.count; ++i) {
    stations_[i].free_speed = static_cast<float>(pace.speed_at(road.s_of(i)));
    stations_[i].limit =
        static_cast<float>(std::min(road.sections[i]->speed_limit, scene.sight_speed));
  }
  standing_.clear();
  for (const RoadBox& box : obstacles.standing()) standing_.push_back(standing_body(box));

  follows_.assign(scene.forecasts.size(), false);
  for (int moment = 0; moment <= kMoments; ++moment) {
    moving_[moment].clear();
    for (const RoadBox& box : obstacles.moving(moment)) {
      if (follows_vehicle(box, scene.place, vehicle_)) follows_[box.forecast] = true;
      const bool behind = box.s.high + std::abs(box.speed) + vehicle_.length < scene.place.s;
      if (moment > 0 && !behind) moving_[moment].push_back(moving_body(box, moment));
    }
  }
}

CostMap::Body CostMap::standing_body(const RoadBox& box) const {
  const LinePoint foot = scene_->route->line.at(box.s.middle());
  const double shrink = std::max(1.0 - foot.curvature * box.d.middle(), 0.1);
  const double room = 2.0 * box.clearance * vehicle_.clearance;
  return {.frame = {foot.beside(box.d.middle()) - scene_->ego.position, foot.tangent},
          .half = {0.5 * shrink * box.s.width(), 0.5 * box.d.width()},
          .margin = 0.2 * box.clearance * vehicle_.clearance,
          .room = room + 1e-3,
          .front_zone = room + 1e-3,
          .rear_zone = room + 1e-3,
          .box = box};
}

CostMap::Body CostMap::moving_body(const RoadBox& box, int moment) const {
  const Forecast& forecast = scene_->forecasts[box.forecast];
  const double time = std::max(forecast.present.clamp(moment * kMomentStep), 0.0);
  const Frame2 frame = forecast.frame_at(time);
  const Vec2 velocity = forecast.velocity_at(time);
  // The zones lie along its motion, which a hull's own frame need not.
  const bool crabs = std::abs(cross(frame.axis, velocity)) > 0.3 * norm(velocity) + 0.1;
  const Vec2 axis = crabs ? frame.unrotate(normalized(velocity))
                          : Vec2{dot(frame.axis, velocity) < 0.0 ? -1.0 : 1.0, 0.0};
  const Interval length = forecast.shape.extent(axis);
  const Interval width = forecast.shape.extent(left_of(axis));
  const Vec2 centre = frame.to_world(length.middle() * axis + width.middle() * left_of(axis));

  // A guess counts for less, and is given more room, the further ahead it lies.
  const double doubt = scene_->exact_forecasts ? 0.0 : time;
  const double speed = norm(velocity);
  const double standing_gap = 0.6 * vehicle_.length;
  const bool on_foot = forecast.kind == ObjectKind::kPedestrian;
  const bool may_brake = follows_[box.forecast] && !scene_->exact_forecasts;
  return {.frame = {centre - scene_->ego.position, frame.rotate(axis)},
          .half = {0.5 * length.width(), 0.5 * width.width()},
          .speed = speed,
          .margin = vehicle_.clearance * (0.3 + 0.15 * std::min(doubt, 2.0)),
          .room = vehicle_.clearance * (on_foot ? 4.0 : 2.0 + 0.25 * std::min(doubt, 3.0)) + 1e-3,
          .front_zone = standing_gap + (follows_[box.forecast] ? 0.4 : 1.0) * speed,
          .rear_zone = standing_gap + config_.time_gap * speed,
          .danger = weight_at(time) * (may_brake ? kFollowerShare : 1.0) /
                    (1.0 + 0.1 * time + 0.3 * square(doubt)),
          .box = box};
}

void CostMap::lay(const Path& path) {
  trace(path);
  price_road(path);
  price_standing();
  brake_for_halt();
  for (int moment = 1; moment <= kMoments; ++moment) price_traffic(moment);
}

void CostMap::trace(const Path& path) {
  const double speed = scene_->ego.speed;
  const double pivot = vehicle_.pivot_distance(speed);
  const double wheelbase = vehicle_.wheelbase();
  PerStation<double> curvature;
  for (int i = 0; i < road_->count; ++i)
    curvature[i] = path_curvature(road_->line[i].curvature, path.at_station(i));

  // The body's slip angle trails the path's curvature, as the rear axle trails the centre.
  double slip = pivot * vehicle_.curvature_at(scene_->ego.steer, speed);
  const double settling = std::min(road_->spacing / vehicle_.rear_axle, 1.0);
  const int span = std::max(road_->stations_in(wheelbase), 1);
  for (int i = 0; i < road_->count; ++i) {
    const LinePoint& foot = road_->line[i];
    const Jet across = path.at_station(i);
    const double stretch = std::max(path_stretch(foot.curvature, across), 0.1);
    const double sine = std::clamp(slip, -0.9, 0.9);
    const Frame2 course{{}, Vec2{1.0 - foot.curvature * across.value, across.first} / stretch};
    turn_[i] = course.rotate({std::sqrt(1.0 - square(sine)), -sine});
    slip = mix(slip, pivot * curvature[i], settling);

    const Vec2 axis = Frame2{{}, foot.tangent}.rotate(turn_[i]);
    const Vec2 position = foot.beside(across.value) - scene_->ego.position;
    x_[i] = static_cast<float>(position.x);
    y_[i] = static_cast<float>(position.y);
    cos_[i] = static_cast<float>(axis.x);
    sin_[i] = static_cast<float>(axis.y);
    offset_[i] = static_cast<float>(across.value);

    const double before = curvature[road_->clamped(i - span)];
    const double after = curvature[road_->clamped(i + span)];
    const double steer_per_metre =
        wheelbase * std::abs(after - before) /
        (2 * span * road_->spacing * (1.0 + square(wheelbase * curvature[i])));
    Station& station = stations_[i];
    station.per_metre = static_cast<float>(1.0 / stretch);
    station.curvature = static_cast<float>(std::abs(0.5 * curvature[i] + 0.25 * (before + after)));
    station.top_speed = static_cast<float>(vehicle_.max_steer_rate / (steer_per_metre + 1e-4));
  }
}

void CostMap::price_road(const Path& path) {
  const double arm = 0.5 * vehicle_.length;
  const int arm_stations = road_->stations_in(arm);
  const double widths_per_station = road_->spacing / vehicle_.width;
  const Goal& goal = pace_->target();
  double excused = 0.0;  // As far as the vehicle is already over an edge.
  halt_ = kInfinity;
  for (int i = 0; i < road_->count; ++i) {
    const double offset = path.offsets[i];
    const double side = 0.5 * vehicle_.width * turn_[i].x;
    const double swing = 0.5 * road_->line[i].curvature * square(arm);
    double over = 0.0;
    for (const double part : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
      const double centre = offset + part * (arm * turn_[i].y - part * swing);
      const Interval edges =
          road_->edges[road_->clamped(i + static_cast<int>(part * arm_stations))];
      over = std::max(over, edges.grown(-side).distance(centre));
    }
    over /= vehicle_.width;
    if (i <= 1) excused = std::max(excused, over);
    const double too_tight = std::max(stations_[i].curvature / vehicle_.max_curvature() - 1.0, 0.0);
    const double beyond = std::max(over - excused - kMendable, 0.0);
    entry_cost_[i] =
        widths_per_station * (100.0 * (over + too_tight) + kWallCost * std::min(4.0 * beyond, 1.0));
    if (beyond > kMendable) halt_ = std::min(halt_, road_->s_of(i) - vehicle_.length);

    double rent = kOffLineRent * std::abs(offset) / (2.0 * vehicle_.width);
    double off_centre = road_->sections[i]->lanes().empty() ? 0.0 : std::abs(offset);
    double trespass = 0.0;
    for (const Lane& lane : road_->sections[i]->lanes()) {
      const double from_centre = std::abs(offset - lane.centre);
      off_centre = std::min(off_centre, from_centre);
      // The route's own line is never the wrong way.
      if (lane.oncoming)
        trespass = std::max(trespass, std::min(0.5 * lane.width + 0.5 * side - from_centre,
                                               std::abs(offset) - 0.5 * side) /
                                          side);
    }
    rent += kStraddlingRent * std::min(off_centre / vehicle_.width, 1.0) +
            std::min(trespass, 1.0) * (config_.use_oncoming_lanes ? kOvertakingRent : rule_price_);
    stations_[i].rent = static_cast<float>(rent);

    double miss = goal.d.distance(offset);
    if (goal.yaw.bounded() && goal.s.grown(vehicle_.length).contains(road_->s_of(i))) {
      const double yaw = road_->line[i].heading + std::asin(turn_[i].y);
      miss += vehicle_.length *
              std::max(std::abs(wrap_angle(yaw - goal.yaw.middle())) - 0.5 * goal.yaw.width(), 0.0);
    }
    stations_[i].goal_miss = static_cast<float>(miss);
  }
}

template <class Visit>
void CostMap::sweep(const Body& body, Interval stretch, Visit visit) const {
  const int first = road_->station_at(stretch.low);
  const int last = road_->station_at(stretch.high);
  // Most bodies are in another lane.
  Interval offsets = Interval::none();
  for (int quarter = 0; quarter <= 4; ++quarter)
    offsets.include(offset_[first + quarter * (last - first) / 4]);
  const bool parallel = std::abs(body.box.speed) >= 0.95 * body.speed;
  const double reach = 0.5 * vehicle_.width + 0.15 * vehicle_.length + body.room +
                       (parallel ? 0.0 : body.front_zone);
  if (!offsets.grown(reach).overlaps(body.box.d)) return;

  const auto narrow = [](double value) { return static_cast<float>(value); };
  const float ox = narrow(body.frame.origin.x), oy = narrow(body.frame.origin.y);
  const float ax = narrow(body.frame.axis.x), ay = narrow(body.frame.axis.y);
  const float length = narrow(body.half.x), width = narrow(body.half.y);
  const float own_length = narrow(0.5 * vehicle_.length), own_width = narrow(0.5 * vehicle_.width);
  const float per_room = narrow(1.0 / body.room), per_front = narrow(1.0 / body.front_zone),
              per_rear = narrow(1.0 / body.rear_zone);
  PerStation<float> gaps;
  PerStation<float> nearness;
  for (int i = first; i <= last; ++i) {  // The separating-axis test of two rectangles.
    const float dx = x_[i] - ox;
    const float dy = y_[i] - oy;
    const float c = std::abs(ax * cos_[i] + ay * sin_[i]);
    const float s = std::abs(ax * sin_[i] - ay * cos_[i]);
    const float ahead = ax * dx + ay * dy;
    const float along = std::abs(ahead) - length - own_length * c - own_width * s;
    const float across = std::abs(ax * dy - ay * dx) - width - own_length * s - own_width * c;
    const float own_along =
        std::abs(cos_[i] * dx + sin_[i] * dy) - own_length - length * c - width * s;
    const float own_across =
        std::abs(cos_[i] * dy - sin_[i] * dx) - own_width - length * s - width * c;
    gaps[i] = std::max(std::max(along, across), std::max(own_along, own_across));
    // Crossing behind another needs less of a gap than following it.
    const float per_zone = ahead > 0.0F ? per_front : per_rear * (1.0F + 2.0F * s);
    const float lengthwise = std::min(std::max(1.0F - along * per_zone, 0.0F), 1.0F);
    const float sideways = std::min(std::max(1.0F - across * per_room, 0.0F), 1.0F);
    nearness[i] = lengthwise * lengthwise * sideways * sideways;
  }
  for (int i = first; i <= last; ++i) visit(i, Approach{gaps[i], nearness[i]});
}

void CostMap::price_standing() {
  const double widths_per_station = road_->spacing / vehicle_.width;
  PerStation<float> worst{};
  for (const Body& body : standing_) {
    float excused = kInfinity;  // As near as the vehicle already is.
    sweep(body, body.box.s.grown(vehicle_.length), [&](int i, Approach approach) {
      if (i <= 1)
        excused = std::min(excused, approach.gap - 0.02F * static_cast<float>(vehicle_.width));
      double cost = kSqueezeCost * body.box.clearance * approach.nearness;
      if (approach.gap < std::min<double>(body.margin, excused)) {
        cost = kWallCost;
        halt_ = std::min(halt_, road_->s_of(i) - vehicle_.length);  // With room to steer round it.
      }
      worst[i] = std::max(worst[i], static_cast<float>(cost));
    });
  }
  double toll = 0.0;
  for (int i = 0; i < road_->count; ++i) {
    toll += entry_cost_[i] + widths_per_station * worst[i];
    stations_[i].toll = static_cast<float>(toll);
  }
}

void CostMap::brake_for_halt() {
  const double brake = 0.55 * vehicle_.comfort_brake;
  const double end = scene_->route_end.s;
  const double time_to_end = (end - scene_->place.s) / std::max(scene_->ego.speed, 0.1);
  if (weight_at(time_to_end) == 1.0) halt_ = std::min(halt_, end);
  halt_ = std::min(halt_, scene_->signal.s);
  for (int i = 0; i < road_->count; ++i) {
    const double room = std::max(halt_ - road_->s_of(i) - 0.5 * road_->spacing, 0.0);
    stations_[i].wish =
        std::min(stations_[i].free_speed, static_cast<float>(std::sqrt(2.0 * brake * room)));
  }
}

void CostMap::price_traffic(int moment) {
  PerStation<Cell>& cells = cells_[moment];
  touched_[moment] = false;
  const double time = moment * kMomentStep;
  const double farthest = scene_->place.s +
                          time * (scene_->ego.speed + 0.5 * time * vehicle_.max_accel) +
                          vehicle_.length;
  for (const Body& body : moving_[moment]) {
    const double along = std::abs(body.box.speed) / (body.speed + 1e-6);
    const double front = along * body.front_zone + vehicle_.length;
    const double rear = along * body.rear_zone + vehicle_.length;
    const bool with_us = body.box.speed >= 0.0;
    const Interval stretch{body.box.s.low - (with_us ? rear : front),
                           body.box.s.high + (with_us ? front : rear)};
    if (stretch.low > farthest) continue;
    // Traffic that may brake for the vehicle is not a reason to hurry.
    const auto near_price = static_cast<float>(kNearnessCost * weight_at(time) *
                                               (follows_[body.box.forecast] ? 0.5 : 1.0));
    const auto contact_price = static_cast<float>(kContactCost * body.danger);
    sweep(body, stretch, [&](int i, Approach approach) {
      if (approach.nearness == 0.0F) return;
      if (!std::exchange(touched_[moment], true)) std::fill_n(cells.begin(), road_->count, Cell{});
      cells[i].nearness += near_price * approach.nearness;
      if (approach.gap >= body.margin) return;
      // Within the margin the price rises to that of contact, and on with depth, to show a way out.
      const auto depth = static_cast<float>(1.0 - approach.gap / (body.margin + 1e-3));
      const float price =
          contact_price *
          (depth < 1.0F ? 0.3F * depth : std::min(1.0F - 0.5F * approach.gap, 2.0F));
      if (price > cells[i].contact)
        cells[i] = {cells[i].nearness, price, static_cast<float>(body.box.speed)};
    });
  }
}

}  // namespace wayfield::autoplan
