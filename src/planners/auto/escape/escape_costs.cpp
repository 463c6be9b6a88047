#include "planners/auto/escape/escape_costs.hpp"

#include "road/road_edges.hpp"
#include "scene/arrival.hpp"
#include "scene/lawful.hpp"
#include "scene/road_frame.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kNearMiss = 0.15;       // What such a miss counts as, at most.
constexpr double kRealEdgeMargin = 0.3;  // m, for a car whose tyres and actuators stray.
constexpr std::size_t kMaxFixed = 1024;
constexpr double kFixedContactCost = 5000.0;  // Per second.
constexpr double kOverForecasts = 10.0;       // So that none of them is worth leaving the road.
constexpr double kRuleCost = 2000.0;          // Per second.
constexpr double kHurriedRuleCost = 50.0;
constexpr double kLagCost = 3.0;     // Per second and metre behind the manoeuvre.
constexpr double kAsideCost = 25.0;  // Per second, and squared vehicle width from its path.
constexpr double kDriftCost = 80.0;  // Per squared vehicle width.

/// Quadratic up to 1, and linear beyond.
double huber(double value) {
  const double size = std::abs(value);
  return size < 1.0 ? square(size) : 2.0 * size - 1.0;
}

}  // namespace

EscapeCosts::EscapeCosts(const Vehicle& vehicle)
    : vehicle_(vehicle), start_(TrialFan(vehicle).poses) {
  fixed_.reserve(kMaxFixed);
}

void EscapeCosts::prepare(const Surroundings& around) {
  around_ = &around;
  const Scene& scene = around.scene;
  const Route& route = *scene.route;
  off_road_ = route.section_at(scene.place.s).edges.distance(scene.place.d);
  planned_s_[0] = scene.place.s;
  planned_speeds_[0] = scene.ego.speed;
  for (int moment = 1; moment <= kEscapeMoments; ++moment) {
    const double before = planned_s_[moment - 1];
    if (!around.hopeless) {
      const VehicleState state = around.reference.at(moment * kMomentStep);
      planned_speeds_[moment] = state.speed;
      planned_s_[moment] = route.line.project(state.position, before).s;
      continue;
    }
    const double speed = planned_speeds_[moment - 1];
    const double room = std::max(scene.nearest_halt().s - before, 0.0);
    const double wish =
        std::min(around.pace.speed_at(before), std::sqrt(vehicle_.comfort_brake * room));
    planned_speeds_[moment] = std::clamp(wish, speed - kMomentStep * vehicle_.comfort_brake,
                                         speed + kMomentStep * vehicle_.comfort_accel);
    planned_s_[moment] = before + kMomentStep * planned_speeds_[moment];
  }
  const Vec2 axis = direction(scene.ego.yaw);
  start_.x[0] = start_.y[0] = 0.0F;
  start_.cos[0] = static_cast<float>(axis.x);
  start_.sin[0] = static_cast<float>(axis.y);

  constexpr double kDuration = kEscapeMoments * kMomentStep;
  reach_ = kDuration * (scene.ego.speed + vehicle_.comfort_accel * kDuration) + vehicle_.length;
  fixed_.clear();
  for (std::size_t i = 0; i < around.map.standing().size(); ++i) {
    Body body = around.map.standing()[i];
    if (around.gentle) body.margin = around.map.berth(i);
    add_obstacle(body);
  }
  const Interval stretch{scene.place.s - vehicle_.length, scene.place.s + reach_};
  if (route.outline) {
    Box box = Box::around(scene.ego.position, scene.ego.position);
    for (int i = 0; i <= 16; ++i)
      box.include(route.line.at(mix(stretch.low, stretch.high, i / 16.0)).position);
    route.outline->visit(box.grown(3.0 * vehicle_.length),
                         [&](const Segment& edge) { add_edge(edge.from, edge.to); });
    return;
  }
  const int pieces = static_cast<int>(std::min(2.0 * stretch.width() / vehicle_.length, 200.0));
  std::array<Vec2, 2> before;
  for (int i = 0; i <= pieces; ++i) {
    const double s = mix(stretch.low, stretch.high, static_cast<double>(i) / pieces);
    const LinePoint foot = route.line.at(s);
    const std::array edges{foot.beside(route.edges_at(s).low), foot.beside(route.edges_at(s).high)};
    for (int side = 0; side < 2 && i > 0; ++side) add_edge(before[side], edges[side]);
    before = edges;
  }
}

void EscapeCosts::add_edge(Vec2 from, Vec2 to) {
  const double length = norm(to - from);
  if (length < 1e-6) return;
  add_obstacle({.frame = {mix(from, to, 0.5) - around_->scene.ego.position, (to - from) / length},
                .half = {0.5 * length, 0.0},
                .margin = (vehicle_.model == MotionModel::kKinematic ? 0.05 : kRealEdgeMargin) *
                          vehicle_.scale(),
                .room = 1.0,
                .front_zone = 1.0,
                .rear_zone = 1.0});
}

void EscapeCosts::add_obstacle(Body body) {
  if (fixed_.size() == kMaxFixed || norm(body.frame.origin) > reach_ + body.half.x) return;
  // What the vehicle touches already cannot be avoided, and as near as it is, it may stay.
  double gap = 0.0;
  start_.sweep(body, {0, 0}, [&](int, float present, float, float) { gap = present; });
  if (gap <= 0.0) return;
  body.margin = std::min(body.margin, gap) + 1e-3;
  body.contact_price =
      (goal_outranks_rules(around_->scene) ? 1.0 : kOverForecasts) * kFixedContactCost;
  fixed_.push_back(body);
}

float EscapeCosts::of_change(const TrialFan::Trial& from, const TrialFan::Trial& to,
                             double duration) const {
  const double jolt = to.accel - (from.speed > 0.0F ? from.accel : 0.0F);
  return static_cast<float>(0.15 * square(jolt) +
                            2.0 * duration * square(to.rate / vehicle_.max_steer_rate));
}

void EscapeCosts::add_contacts(TrialFan& fan, int moment) {
  const Stations all{0, fan.count - 1};
  const Box extent = fan.extent();
  const double radius = 0.5 * std::hypot(vehicle_.length, vehicle_.width);
  const auto charge = [&](std::span<const Body> bodies, double weight) {
    prices_.clear(all);
    for (const Body& body : bodies) {
      const double zone = body.nearness_price + body.caution_price > 0.0
                              ? std::max(body.room, body.rear_zone)
                              : 0.0;
      if (Box::around_rectangle(body.frame, body.half)
              .grown(radius + body.margin + zone)
              .overlaps(extent))
        prices_.add(fan.poses, body, all);
    }
    const auto share = static_cast<float>(weight * kMomentStep);
    for (int i = 0; i < fan.count; ++i) fan.cost[i] += share * prices_.at(i, fan.speed[i]);
  };
  const double time = moment * kMomentStep;
  charge(around_->traffic.bodies(moment), 1.0);
  // What lies far ahead may yet be mended by a finer search.
  charge(fixed_, around_->pace.weight_at(time) / (1.0 + 0.3 * square(time)));
}

bool EscapeCosts::goal_is_open(int moment) const {
  const Pace& pace = around_->pace;
  return pace.aims() && pace.is_open_at(moment, kMomentStep);
}

float EscapeCosts::of_place(const TrialFan::Trial& trial, int moment, Standing& standing) const {
  const Scene& scene = around_->scene;
  const double duration = (moment - standing.moment) * kMomentStep;
  const double before = standing.place.s;
  const FrenetPoint place = scene.route->line.project(scene.ego.position + Vec2{trial.x, trial.y},
                                                      before + duration * trial.speed);
  standing.place = place;
  standing.moment = moment;

  const LinePoint foot = scene.route->line.at(place.s);
  const Jet path = around_->offset_at(place.s);
  const double bend = path_curvature(foot.curvature, path);
  const double askew = cross(foot.tangent, {trial.cos, trial.sin}) +
                       std::clamp(vehicle_.rear_axle * bend, -0.9, 0.9) - path.first;
  const double ahead = 0.7 * std::max<double>(trial.speed, vehicle_.length);
  const double oversteer = trial.steer / vehicle_.wheelbase() - bend;
  const double aside = (place.d - path.value) / vehicle_.width;
  standing.drift =
      static_cast<float>(aside + ahead * (askew + 0.25 * ahead * oversteer) / vehicle_.width);

  const RoadSection& section = scene.route->section_at(place.s);
  const double weight = around_->pace.weight_at(moment * kMomentStep);
  const double lag = planned_s_[moment] - place.s;
  const double rule = goal_outranks_rules(scene) ? kHurriedRuleCost : kRuleCost;
  double rate = kAsideCost * huber(aside) + kLagCost * (lag > 0.0 ? lag : -0.4 * lag) +
                around_->map.trespass_rent(section, place);
  // Beyond the sections lie other roads, from which the route cannot be taken up again.
  rate += kFixedContactCost *
          std::clamp((section.edges.distance(place.d) - off_road_) / vehicle_.width, 0.0, 1.0);
  const double limit = std::min(section.speed_limit, scene.sight_speed);
  if (trial.accel > -0.5 * vehicle_.comfort_brake)
    rate += 0.2 * rule * std::clamp(trial.speed - limit - 0.2, 0.0, 2.0);
  const double line = scene.nearest_halt().s + allowed_overrun(vehicle_);
  const bool overruns = before <= line && place.s > line;
  return static_cast<float>(weight * (duration * rate + (overruns ? 6.0 * rule : 0.0)) +
                            (goal_is_open(moment) ? goal_cost(trial, foot, standing) : 0.0));
}

double EscapeCosts::goal_cost(const TrialFan::Trial& trial, const LinePoint& foot,
                              Standing& standing) const {
  if (standing.settled) return 0.0;
  const Pace& pace = around_->pace;
  const Goal& goal = pace.target();
  const double time = goal.time.clamp(standing.moment * kMomentStep);
  const double shift = time - standing.moment * kMomentStep;
  const Vec2 axis{trial.cos, trial.sin};
  const double s = standing.place.s + shift * trial.speed * dot(axis, foot.tangent);
  double miss = goal.s.distance(s) + goal.d.distance(standing.place.d) +
                goal.speed.distance(trial.speed + shift * trial.accel);
  if (goal.yaw.bounded()) {
    const double turned = shift * trial.speed * trial.steer / vehicle_.wheelbase();
    const double error = wrap_angle(angle_of(axis) + turned - goal.yaw.middle());
    miss += vehicle_.length * std::max(std::abs(error) - 0.5 * goal.yaw.width(), 0.0);
  }
  // The target lies well inside the goal, which may be met all the same.
  if (miss < vehicle_.length) {
    const Scene& scene = around_->scene;
    const VehicleState state{scene.ego.position + Vec2{trial.x, trial.y}, angle_of(axis),
                             trial.speed};
    const auto met = [&](const Goal& each) {
      return each.met_by(state, standing.place.s, scene.time + standing.moment * kMomentStep);
    };
    if (std::ranges::any_of(scene.route->goals, met)) miss = kNearMiss * std::min(miss, 1.0);
  }
  if (miss < standing.least_miss) {
    standing.least_miss = static_cast<float>(miss);
    if (miss < vehicle_.width) standing.goal_time = static_cast<float>(time);
  }
  standing.settled = miss == 0.0 || !goal_is_open(standing.moment + 1);
  return standing.settled ? pace.miss_cost(standing.least_miss) : 0.0;
}

float EscapeCosts::outlook(const TrialFan::Trial& trial, const Standing& standing) const {
  const double time = standing.moment * kMomentStep;
  const double weight = around_->pace.weight_at(time + kMomentStep);
  const double slow = planned_speeds_[standing.moment] - trial.speed;
  return static_cast<float>(weight * (kDriftCost * huber(standing.drift) + 3.0 * huber(slow)));
}

}  // namespace wayfield::autoplan
