#include "wayfield/safety/supervisor.hpp"

#include <limits>

#include "road/lane_trace.hpp"
#include "safety/last_chance.hpp"
#include "safety/limit_stop.hpp"
#include "safety/path_follower.hpp"
#include "safety/refusal.hpp"
#include "scene/road_frame.hpp"
#include "scene/stop_margin.hpp"
#include "vehicle/steering.hpp"
#include "wayfield/perception/perception.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

using Followers = TrajectoryCheck::Followers;

constexpr double kStopStep = 0.1;
constexpr double kStopDuration = 8.0;  // s. Standing is checked as far ahead as driving.
// s into a plan at which a stop may begin, if one at once would end in the way of crossing traffic.
constexpr std::array kLateOnsets{0.5, 1.0, 1.5};
// A plan that fails is kept unless a stop is clearly less bad, so that the two do not alternate.
constexpr double kClearlyBetter = 0.7;
// Any failure is more severe than this, and a pass without the margin less.
constexpr double kPassing = 1e-6;
constexpr double kCornering = 0.1;      // Of the grip.
constexpr double kStableBraking = 0.8;  // Of the hardest.

/// Whether something ahead could be met in a stop at `brake`, were either to move otherwise than
/// expected. A vehicle that has lost its senses would not notice.
bool is_among_traffic(const Scene& scene, const Vehicle& vehicle, double brake) {
  const double duration = scene.ego.speed / brake;
  const double way = 0.5 * duration * scene.ego.speed + 1.5 * vehicle.length;
  const Frame2 body = Frame2::at(scene.ego.pose());
  return std::ranges::any_of(scene.forecasts, [&](const Forecast& forecast) {
    const Vec2 place = body.to_local(forecast.frames[0].origin);
    const bool may_move = forecast.moves() || forecast.kind == ObjectKind::kPedestrian;
    return forecast.id != Percept::kKerbId && place.x > 0.0 && place.x < way + forecast.radius &&
           std::abs(place.y) < forecast.radius + (may_move ? 4.0 : 0.5) * vehicle.width;
  });
}

/// The even braking that stops the vehicle on ground that it has seen, if it begins a cycle late.
double braking_to_stay_in_sight(const Scene& scene, const Vehicle& vehicle) {
  const double speed = scene.ego.speed;
  const double room = scene.seen_way - speed * (scene.period + vehicle.actuator_lag);
  return std::min(square(speed) / std::max(2.0 * room, 1e-3), -vehicle.accel_range(speed).low);
}

}  // namespace

Supervisor::Supervisor(const SafetyConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      check_(config, vehicle),
      counted_on_(config.brake_share * vehicle.max_brake) {}

Supervisor::Ruling Supervisor::review(const Scene& scene, const Trajectory& plan,
                                      Brakes brakes) noexcept {
  passed_ago_ += scene.period;
  counted_on_ =
      config_.brake_share * std::min({vehicle_.max_brake, vehicle_.grip, scene.grip, brakes.most});
  if (plan.manoeuvre) return rule_on_manoeuvre(scene, plan, brakes);
  const Ruling ruling = rule_on(scene, plan, brakes);
  const double needed = braking_to_stay_in_sight(scene, vehicle_);
  // Without a plan, the stop has been chosen for what is wrong with the input.
  if (plan.states.empty() || needed <= counted_on_ ||
      -ruling.trajectory->command(scene.period).accel >= needed)
    return ruling;
  brake(scene, {*ruling.trajectory, 0.0, needed}, kStopDuration);
  std::swap(stop_, trial_);
  // Like any other, this stop gives way to one that meets less.
  double least = std::numeric_limits<double>::max();
  try_stops(scene, {stop_, 0.0, needed}, least);
  if (least > 0.0) try_stops(scene, {along_road(scene), 0.0, needed}, least);
  return {&stop_, true, "braking: the ground ahead is not seen", {Reason::kUnseenGround}};
}

Supervisor::Ruling Supervisor::rule_on(const Scene& scene, const Trajectory& plan, Brakes brakes) {
  const Verdict verdict = check_.check(scene, plan);
  const bool excused = scene.rules.traffic_reacts && !verdict.from_behind;
  followers_ = excused ? Followers::kExcused : Followers::kMinded;
  if (last_passed_.manoeuvre) last_passed_.states.clear();
  const Forecast* ahead = brakes_for_traffic(scene, plan, verdict);
  braking_for_traffic_ = ahead != nullptr;
  if (braking_for_traffic_) {
    return {&stop_,
            true,
            describe(Reason::kTrafficAhead),
            {Reason::kTrafficAhead, ahead->id, ahead->frames[0].origin}};
  }
  if (verdict.passed() && leaves_a_stop(scene, plan)) return accept(plan);
  if (verdict.severity() == kInfinity)
    return refusal(best_stop(scene, {last_passed_, 0.0, brakes.least}), verdict);

  // Braking does not help against what comes from behind, unless it clears everything.
  const bool only_if_clear = verdict.passed() || verdict.from_behind;
  const double to_beat = only_if_clear ? kPassing : kClearlyBetter * verdict.severity();
  const double strength = verdict.passed() ? vehicle_.max_brake : 0.0;
  double least = to_beat;
  if (verdict.passed()) try_stops(scene, {plan, 0.0, strength}, least);
  if (!last_passed_.states.empty()) try_stops(scene, {last_passed_, 0.0, strength}, least);
  if (!verdict.passed()) try_stops(scene, {plan}, least);
  if (least > 0.0) try_stops(scene, {along_road(scene), 0.0, strength}, least);
  if (least < to_beat) return refusal(stop_, verdict);
  if (verdict.passed()) return accept(plan);
  return {&plan,
          false,
          describe(Reason::kNoClearPlan),
          {Reason::kNoClearPlan, verdict.cause.id, verdict.cause.place}};
}

const Trajectory& Supervisor::stop_after(const Scene& scene, const Trajectory& driven,
                                         double least_brake) noexcept {
  const Braking gentlest{driven, scene.period, least_brake};
  driven.manoeuvre ? stop_manoeuvre(scene, gentlest, driven.gear) : best_stop(scene, gentlest);
  passed_ago_ = kInfinity;  // How long no scene will come is not known.
  return stop_;
}

Supervisor::Ruling Supervisor::accept(const Trajectory& plan) {
  last_passed_ = plan;
  passed_ago_ = 0.0;
  return {&plan, false, {}};
}

const Trajectory& Supervisor::along_road(const Scene& scene) {
  constexpr int kPoints = 40;
  const double speed = scene.ego.speed;
  const double length = square(speed) / (2.0 * vehicle_.comfort_brake) + vehicle_.length;
  along_road_.step = length / (kPoints * std::max(speed, 0.1));
  along_road_.states.clear();
  FrenetPoint place = scene.place;
  for (int i = 0; i <= kPoints; ++i) {
    FrenetPoint next{scene.place.s + length * i / kPoints};
    next.d = place.d + lane_drift(*scene.route, place, next.s);
    place = next;
    along_road_.states.push_back(state_on_path(vehicle_, scene.route->line, place.s,
                                               {place.d, lane_slope(*scene.route, place)}, speed));
  }
  return along_road_;
}

bool Supervisor::stops_clear(const Scene& scene, const Braking& braking) {
  brake(scene, braking, kStopStep);
  const bool stays = scene.ego.speed == 0.0 && trial_.states.back().position == scene.ego.position;
  const double margin = stop_margin(scene, vehicle_, scene.ego.speed);
  return stays || check_.check_for(scene, trial_, kInfinity, Followers::kExcused, margin).passed();
}

bool Supervisor::leaves_a_stop(const Scene& scene, const Trajectory& plan) {
  const auto stops_from = [&](double onset) {
    return stops_clear(scene, {plan, std::max(onset, scene.period), counted_on_});
  };
  return stops_from(0.0) || stops_clear(scene, {along_road(scene), scene.period, counted_on_}) ||
         std::ranges::any_of(kLateOnsets, stops_from);
}

const Forecast* Supervisor::brakes_for_traffic(const Scene& scene, const Trajectory& plan,
                                               const Verdict& verdict) {
  if (verdict.from_behind || verdict.severity() == kInfinity || scene.exact_forecasts ||
      !scene.rules.traffic_reacts)
    return nullptr;
  const Forecast* ahead = last_chance_behind(scene, vehicle_, plan, counted_on_);
  if (ahead == nullptr && braking_for_traffic_)
    ahead = still_urgent(scene, vehicle_, along_road(scene), counted_on_);
  if (ahead == nullptr) return nullptr;
  const double to_beat = std::max(verdict.severity(), kPassing);
  double least = to_beat;
  try_stops(scene, {along_road(scene), 0.0, vehicle_.max_brake}, least);
  try_stops(scene, {plan, 0.0, vehicle_.max_brake}, least);
  return least < to_beat ? ahead : nullptr;
}

const Trajectory& Supervisor::best_stop(const Scene& scene, Braking gentlest) {
  if (gentlest.strength > 0.0 && is_among_traffic(scene, vehicle_, gentlest.strength)) {
    // In a bend the hardest braking swings the tail round, and nothing would correct that.
    const bool turns = std::abs(scene.ego.speed * scene.ego.yaw_rate) > kCornering * vehicle_.grip;
    gentlest.strength = (turns ? kStableBraking : 1.0) * vehicle_.max_brake;
  }
  brake(scene, {gentlest.path, gentlest.onset, vehicle_.max_brake}, kStopDuration);
  std::swap(stop_, trial_);
  stop_verdict_ = {};
  double least = std::numeric_limits<double>::max();
  try_stops(scene, gentlest, least);
  if (least > 0.0 && gentlest.onset == 0.0)
    try_stops(scene, {along_road(scene), 0.0, gentlest.strength}, least);

  // Driving on is only for getting clear, and never for a follower, who can brake too.
  if (least < kPassing || stop_verdict_.from_behind) return stop_;
  least = kPassing;
  for (const double onset : kLateOnsets) {
    if (onset - passed_ago_ > gentlest.onset)
      try_stops(scene, {gentlest.path, onset - passed_ago_, gentlest.strength}, least);
  }
  return stop_;
}

void Supervisor::try_stops(const Scene& scene, const Braking& gentlest, double& least) {
  const double gentle =
      std::min(std::max(vehicle_.comfort_brake, gentlest.strength), vehicle_.max_brake);
  for (const double share : {0.0, 0.4, 1.0}) {
    if (least == 0.0) return;
    // More than can be counted on is as good as asked for in full.
    const double wanted = mix(gentle, vehicle_.max_brake, share);
    if (share < 1.0 && wanted > std::max(counted_on_, gentlest.strength)) continue;
    brake(scene, {gentlest.path, gentlest.onset, wanted}, kStopDuration);
    // It looks further than for a plan, since a standing vehicle can still be hit.
    const double horizon = std::max(2.0 * config_.horizon, scene.ego.speed / gentle);
    const Verdict verdict = check_.check_for(scene, trial_, horizon, followers_);
    double severity = verdict.severity();
    if (const double margin = stop_margin(scene, vehicle_, scene.ego.speed);
        verdict.passed() && margin > 0.0) {
      const double graze = check_.check_for(scene, trial_, horizon, followers_, margin).severity();
      severity = kPassing * graze / (1.0 + graze);
    }
    if (severity >= least) continue;
    least = severity;
    stop_verdict_ = verdict;
    std::swap(stop_, trial_);
  }
}

void Supervisor::brake(const Scene& scene, const Braking& braking, double duration) {
  const Trajectory& path = braking.path;
  // Real tyres slide a little beyond their grip; the kinematic model's is a sharp limit.
  const double grip_share = vehicle_.model == MotionModel::kDynamic ? 1.0 : kGripShare;
  trial_.step = kStopStep;
  trial_.gear = Gear::kForward;
  trial_.manoeuvre = false;
  trial_.states.assign(1, scene.ego);
  PathFollower follower(vehicle_, scene, path);
  for (int k = 0; k < Trajectory::kMaxSteps; ++k) {
    const VehicleState state = trial_.states.back();
    if (state.speed == 0.0 && k * kStopStep >= duration) break;
    Command wanted{-braking.strength, state.steer};
    const double driving = std::clamp(braking.onset / kStopStep - k, 0.0, 1.0);
    if (!path.states.empty() && driving > 0.0) {
      const double age = &path == &last_passed_ ? passed_ago_ : 0.0;
      const double planned = path.at(age + (k + 0.5) * kStopStep).accel;
      // Only the first cycle's command is as good as sent.
      wanted.accel = mix(wanted.accel, k == 0 ? planned : std::max(planned, wanted.accel), driving);
    }
    // Below this speed, even the full lock does not make the tyres slip much.
    const bool is_fast = state.speed > kStopStep * vehicle_.max_brake &&
                         square(state.speed) * vehicle_.max_curvature() > 0.5 * vehicle_.grip;
    if (scene.tyres != nullptr && is_fast && !path.states.empty()) {
      trial_.states.push_back(brake_at_limit(vehicle_, *scene.tyres, state, wanted.accel,
                                             follower.curvature(state, kStopStep), kStopStep));
      continue;
    }
    if (!path.states.empty() && state.speed > 0.0) wanted.steer = follower.steer(state, kStopStep);
    const Command command = within_grip(vehicle_, state, wanted, kStopStep, grip_share);
    trial_.states.push_back(obey(vehicle_, state, command, kStopStep));
  }
}

}  // namespace wayfield
