#include "planners/auto/speed/traffic_map.hpp"

#include <utility>

#include "prediction/drift.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kContactCost = 6000.0;
constexpr double kNearnessCost = 90.0;  // When all but touching.
constexpr double kCautionCost = 25.0;   // The same by a person, who may do anything, per (m/s)^2.
constexpr double kBystanderShare = 0.4;
constexpr double kDrifterShare = 0.5;
constexpr double kDriftGrowth = 1.0;     // 1/s. A change of lane gathers speed.
constexpr double kRunning = 3.0;         // m/s
constexpr double kSteadyDrift = 3.0;     // s for which it may go on beyond the next lane.
constexpr double kDriftTime = 4.0;       // s
constexpr double kFollowerShare = 0.35;  // Of the danger, for what is only guessed to stay behind.
constexpr double kReactionTime = 2.0;  // s after which a follower has braked, if it reacts at all.
constexpr double kPursuitTime = 4.0;   // s for which one that does not is taken to keep coming.

}  // namespace

TrafficMap::TrafficMap(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config), vehicle_(vehicle), follows_(Predictor::kMaxObjects), rows_(kMoments + 1) {
  for (auto& bodies : bodies_) bodies.reserve(RoadObstacles::kMaxMoving + 1);
}

void TrafficMap::prepare(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace) {
  follows_.assign(scene.forecasts.size(), false);
  for (int moment = 0; moment <= kMoments; ++moment) {
    const double time = moment * kMomentStep;
    bodies_[moment].clear();
    for (const RoadBox& box : obstacles.moving(moment)) {
      if (follows_vehicle(box, scene.place, vehicle_)) follows_[box.forecast] = true;
      const bool behind = box.s.high + std::abs(box.speed) + vehicle_.length < scene.place.s;
      if (moment > 0 && !behind)
        bodies_[moment].push_back(body_of(scene, box, time, pace.weight_at(time)));
    }
  }
  if (scene.exact_forecasts) return;
  if (!scene.rules.traffic_reacts) add_pursuer(scene, obstacles, pace);
  add_bystanders(scene, obstacles, pace);
  for (const RoadBox& box : obstacles.moving(0)) add_drifter(scene, obstacles, pace, box);
}

/// A forecast foresees a change of lane only once it is well under way, and a walker may break into
/// a run. By then it is too late to brake. So a copy of whoever is ahead and has begun to move
/// across the road gathers speed, and covers all between the two guesses.
void TrafficMap::add_drifter(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace,
                             const RoadBox& now) {
  const ReferenceLine& line = scene.route->line;
  const Forecast& forecast = scene.forecasts[now.forecast];
  const bool on_foot = forecast.kind == ObjectKind::kPedestrian;
  const double drift = cross(line.at(now.s.middle()).tangent, forecast.velocity_at(0.0));
  if (now.s.high < scene.place.s || (!on_foot && now.speed < std::abs(drift)) ||
      std::abs(drift) < least_drift(forecast, now.speed) * vehicle_.scale())
    return;
  for (int moment = 1; moment * kMomentStep <= kDriftTime; ++moment) {
    const auto boxes = obstacles.moving(moment);
    const auto box = std::ranges::find(boxes, now.forecast, &RoadBox::forecast);
    if (box == boxes.end() || bodies_[moment].size() == bodies_[moment].capacity()) continue;
    const double time = moment * kMomentStep;
    const double gathered = std::abs(drift) * time * (1.0 + kDriftGrowth * time);
    const double lane = std::max(2.0 * now.d.width(), kSteadyDrift * std::abs(drift));
    const double way = on_foot ? vehicle_.width + std::min(2.0 * gathered, kRunning * time)
                               : std::min(gathered, lane);
    const double further = std::copysign(way, drift) - (box->d.middle() - now.d.middle());
    if (further * std::copysign(1.0, drift) < 0.5 * vehicle_.clearance) continue;

    Body body = body_of(scene, *box, time, kDrifterShare * pace.weight_at(time));
    const Vec2 shift = 0.5 * further * left_of(line.at(box->s.middle()).tangent);
    const Vec2 growth = body.frame.unrotate(shift);
    body.frame.origin += shift;
    body.half += {std::abs(growth.x), std::abs(growth.y)};
    body.d = {body.d.low + std::min(further, 0.0), body.d.high + std::max(further, 0.0)};
    body.caution_price = 0.0;
    bodies_[moment].push_back(body);
  }
}

/// People who stand may step out, and a tracker is slow to see it. They are passed slowly or
/// widely.
void TrafficMap::add_bystanders(const Scene& scene, const RoadObstacles& obstacles,
                                const Pace& pace) {
  int last = -1;
  for (const RoadBox& box : obstacles.standing()) {
    const bool is_new = std::exchange(last, box.forecast) != box.forecast;
    if (!is_new || scene.forecasts[box.forecast].kind != ObjectKind::kPedestrian) continue;
    Body body = body_of(scene, box, 0.0, 1.0);
    body.nearness_price = body.contact_price = 0.0;  // PathMap has those.
    for (int moment = 1; moment <= kMoments; ++moment) {
      body.caution_price = kBystanderShare * kCautionCost * pace.weight_at(moment * kMomentStep);
      if (bodies_[moment].size() < bodies_[moment].capacity()) bodies_[moment].push_back(body);
    }
  }
}

/// The nearest follower's forecast may turn off or slow down where it will not. So a copy of it
/// keeps to the vehicle's own way, and does not slow.
void TrafficMap::add_pursuer(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace) {
  const RoadBox* nearest = nullptr;
  for (const RoadBox& box : obstacles.moving(0)) {
    if (follows_[box.forecast] && (nearest == nullptr || box.s.high > nearest->s.high))
      nearest = &box;
  }
  if (nearest == nullptr) return;
  const Forecast& forecast = scene.forecasts[nearest->forecast];
  const double accel = (norm(forecast.velocity_at(0.4)) - norm(forecast.velocity_at(0.0))) / 0.4;
  Body body = body_of(scene, *nearest, 0.0, 1.0);
  const Body first = body;
  double distance = 0.0;
  for (int moment = 1; moment * kMomentStep <= kPursuitTime; ++moment) {
    const double time = moment * kMomentStep;
    body.speed = std::max(
        first.speed + (accel > 0.0 ? accel + 0.3 : 0.3 * accel) * std::min(time, 2.0), 0.0);
    distance += kMomentStep * body.speed;
    const LinePoint foot = scene.route->line.at(nearest->s.middle() + distance);
    body.frame = {foot.beside(nearest->d.middle()) - scene.ego.position, foot.tangent};
    body.s = {first.s.low + distance, first.s.high + distance};
    const double weight = pace.weight_at(time) * (1.0 - square(time / kPursuitTime));
    body.nearness_price = 0.4 * weight * first.nearness_price;
    body.contact_price = 0.15 * weight * first.contact_price;
    bodies_[moment].push_back(body);
  }
}

Body TrafficMap::body_of(const Scene& scene, const RoadBox& box, double time, double weight) const {
  const Forecast& forecast = scene.forecasts[box.forecast];
  const double when = std::max(forecast.present.clamp(time), 0.0);
  const Frame2 frame = forecast.frame_at(when);
  const Vec2 velocity = frame.unrotate(forecast.velocity_at(when));
  const double speed = norm(velocity);
  // The zones lie along its motion, which a hull's own frame need not.
  const bool crabs = std::abs(velocity.y) > 0.3 * speed + 0.1;
  const Vec2 axis = crabs ? velocity / speed : Vec2{velocity.x < 0.0 ? -1.0 : 1.0, 0.0};
  const Interval length = forecast.shape.extent(axis);
  const Interval width = forecast.shape.extent(left_of(axis));
  const Vec2 centre = frame.to_world(length.middle() * axis + width.middle() * left_of(axis));

  // A guess counts for less, and is given more room, the further ahead it lies.
  const double doubt = scene.exact_forecasts ? 0.0 : time;
  const double standing_gap = 0.6 * vehicle_.length;
  const bool on_foot = forecast.kind == ObjectKind::kPedestrian;
  const double along = std::min(std::abs(box.speed) / (speed + 1e-6), 1.0);
  const double across = std::sqrt(1.0 - square(along));
  double danger = weight / (1.0 + 0.1 * time + 0.3 * square(doubt));
  double unease = weight * (scene.exact_forecasts ? 0.5 : 1.0) / (1.0 + 0.1 * doubt);
  if (follows_[box.forecast] && !scene.exact_forecasts) {
    const double unbraked =
        scene.rules.traffic_reacts ? std::max(1.0 - time / kReactionTime, 0.0) : 1.0;
    danger *= kFollowerShare * unbraked;
    unease *= unbraked;
  }
  // What crosses the road is drawn out, so that a corner cannot be clipped between two moments;
  // and so is a guess, since its speed may be off.
  const double drawn_out =
      0.4 * kMomentStep * speed * across + 0.12 * std::min(doubt, 2.0) * std::min(speed, 4.0);
  const double swept = 0.3 * kMomentStep * scene.ego.speed * square(across) * std::min(speed, 1.0);
  const double stride =
      on_foot ? 0.8 * std::min(doubt, 3.0) : 0.0;  // A walker may soon be brisker.
  const double room = on_foot ? 4.0 : 2.0 + (0.5 + 1.8 * across) * std::min(doubt, 2.5);
  Body body{
      .frame = {centre - scene.ego.position, frame.rotate(axis)},
      .half = {0.5 * length.width() + drawn_out + stride, 0.5 * width.width() + swept},
      .margin = vehicle_.clearance * (0.4 + (0.3 + 0.9 * across) * std::min(doubt, 2.0)) + 1e-3,
      .room = vehicle_.clearance * room + 1e-3,
      .front_zone = standing_gap + (0.6 + 0.2 * std::min(doubt, 2.0)) * speed,
      .rear_zone = standing_gap + config_.time_gap * speed,
      .speed = box.speed,
      .nearness_price = kNearnessCost * unease,
      .caution_price = on_foot && !scene.exact_forecasts ? kCautionCost * unease : 0.0,
      .contact_price = kContactCost * danger};
  const double front = along * body.front_zone + 0.8 * vehicle_.length;
  const double rear = along * body.rear_zone + 0.8 * vehicle_.length;
  body.s = box.speed >= 0.0 ? Interval{box.s.low - rear, box.s.high + front}
                            : Interval{box.s.low - front, box.s.high + rear};
  const double crossing = along < 0.95 ? across * body.front_zone : 0.0;
  body.d =
      box.d.grown(0.5 * vehicle_.width + 0.12 * vehicle_.length + body.room + crossing + stride);
  return body;
}

const Prices* TrafficMap::price(const RoadTable& road, const Placement& placement, int moment,
                                Stations stations) {
  Prices& row = rows_[moment];
  bool touched = false;
  for (const Body& body : bodies_[moment]) {
    const Stations run = placement.near(road, body, stations);
    if (run.first > run.last) continue;
    if (!touched) row.clear(stations);
    touched = true;
    row.add(placement, body, run);
  }
  return touched ? &row : nullptr;
}

}  // namespace wayfield::autoplan
