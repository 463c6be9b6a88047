#include "planners/auto/speed/traffic_map.hpp"

#include <utility>

#include "planners/auto/ranking.hpp"
#include "scene/lawful.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kContactCost = 6000.0;
constexpr double kNearnessCost = 90.0;  // When all but touching.
constexpr double kCautionCost = 25.0;   // The same by a person, who may do anything, per (m/s)^2.
constexpr double kBystanderShare = 0.4;
constexpr double kPavementShare = 0.08;  // For one who stands behind a kerb.
constexpr double kKerbsideRoom = 3.5;    // Clearances, within which they could step into the side.
constexpr double kGuessShare = 0.5;      // Of the prices, for a second guess.
constexpr double kGuessWeight = 0.25;    // In the tiers.
constexpr double kGuessTime = 4.0;       // s for which a drift or a pursuit is guessed.
constexpr double kDoubtTime =
    5.0;  // s beyond which a meeting with crossing traffic is only priced.
constexpr double kCrossingDoubt = 0.3;   // Of that about a person elsewhere on the road.
constexpr double kPursuerReserve = 1.5;  // m
constexpr double kSpareTime = 4.0;       // s
constexpr double kFollowerShare = 0.35;  // Of the danger, for what is only guessed to stay behind.
constexpr double kReactionTime = 2.0;  // s after which a follower has braked, if it reacts at all.

/// How far a vehicle may be inside the middle of its lane at `time`, since its body spans the bend.
double corner_cut(const Forecast& forecast, double time) {
  constexpr double kMostCut = 0.5;  // m
  constexpr double kAround = 0.4;   // s
  if (forecast.keeps_to != Forecast::Way::kLane) return 0.0;
  const Frame2 before = forecast.frame_at(std::max(time - kAround, 0.0));
  const Frame2 after = forecast.frame_at(time + kAround);
  const double bend =
      std::abs(cross(before.axis, after.axis)) / std::max(norm(after.origin - before.origin), 1.0);
  return std::min(0.5 * bend * square(forecast.radius), kMostCut);
}

/// A person can stop at once, and so need not touch a vehicle that stands. One who crosses wherever
/// they like may not be looking, so the vehicle does not come to rest in their track by choice.
double onset_of(const Scene& scene, const Forecast& forecast) {
  constexpr double kUnwary = 0.7;
  if (forecast.kind != ObjectKind::kPedestrian || !scene.rules.traffic_reacts) return 1.0;
  return forecast.keeps_to == Forecast::Way::kNone ? std::min(scene.ego.speed, kUnwary) : 0.0;
}

}  // namespace

TrafficMap::TrafficMap(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config), vehicle_(vehicle), follows_(Predictor::kMaxObjects), rows_(kMoments + 1) {
  for (auto& bodies : bodies_) bodies.reserve(2 * RoadObstacles::kMaxMoving);
  last_boxes_.reserve(RoadObstacles::kMaxMoving);
  leaders_.reserve(RoadObstacles::kMaxMoving);
}

void TrafficMap::prepare(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace) {
  scene_ = &scene;
  pace_ = &pace;
  follows_.assign(scene.forecasts.size(), false);
  for (const Constraint& each : scene.constraints) {
    if (each.kind != Constraint::Kind::kLead) continue;
    const auto led = std::ranges::find(scene.forecasts, each.cause.id, &Forecast::id);
    if (led != scene.forecasts.end()) follows_[led - scene.forecasts.begin()] = true;
  }
  for (int moment = 0; moment <= kMoments; ++moment) {
    const double time = moment * kMomentStep;
    bodies_[moment].clear();
    for (const RoadBox& box : obstacles.moving(moment)) {
      if (follows_vehicle(box, scene, vehicle_)) follows_[box.forecast] = true;
      const bool behind = box.s.high + std::abs(box.speed) + vehicle_.length < scene.place.s;
      if (moment == 0 || behind) continue;
      Body body = body_of(box, time, pace.weight_at(time));
      set_threat(box, time, body);
      keep(moment, body);
    }
  }
  last_boxes_.assign(obstacles.moving(kMoments).begin(), obstacles.moving(kMoments).end());
  // One who has been passed leads nobody, wherever they will be by then.
  for (const RoadBox& now : obstacles.moving(0)) {
    if (now.s.high < scene.place.s)
      std::erase_if(last_boxes_, [&](const RoadBox& box) { return box.forecast == now.forecast; });
  }
  if (scene.exact_forecasts) return;

  if (!scene.rules.traffic_reacts) add_pursuer(obstacles);
  add_bystanders(obstacles);
  for (const RoadBox& box : obstacles.moving(0)) {
    if (box.s.high < scene.place.s) continue;
    const SecondGuess guess(scene.forecasts[box.forecast], *scene.route,
                            {box.s.middle(), box.d.middle()}, vehicle_.scale());
    add_drifter(obstacles, box, guess);
    if (scene.rules.traffic_reacts) add_braker(box, guess);
    add_oncomer(box, guess);
  }
  recall_oncomer();
  for (const RoadBox& last : last_boxes_) add_intruder(last);
}

void TrafficMap::keep(int moment, const Body& body) {
  if (bodies_[moment].size() < bodies_[moment].capacity()) bodies_[moment].push_back(body);
}

/// Which tier contact with a forecast falls in. A follower is no threat who brakes, or still has
/// time to.
void TrafficMap::set_threat(const RoadBox& box, double time, Body& body) const {
  const bool exact = scene_->exact_forecasts;
  const bool follows = follows_[box.forecast];
  const Forecast& forecast = scene_->forecasts[box.forecast];
  const double speed = norm(forecast.velocity_at(time));
  const bool reacts = scene_->rules.traffic_reacts && !exact &&
                      (time > kReactionTime || speed < 0.95 * norm(forecast.velocity_at(0.0)));
  if (pace_->weight_at(time) < 1.0 || (follows && reacts)) return;
  const bool leads = !follows && box.speed >= 0.9 * speed;
  const double weight = 1.0 / (1.0 + remoteness(box, time));
  const bool sure = exact || leads || has_the_lane(box);
  if (sure || time <= kDoubtTime) body.suspicion = weight;
  if (sure || time <= urgent_time()) body.threat = weight;
  if (!follows && (exact || time <= kCertainTime)) body.certainty = weight;
}

/// A contact that is foreseen later than this can still be stopped for briskly.
double TrafficMap::urgent_time() const {
  return std::max(kCertainTime,
                  0.5 * scene_->ego.speed / (kBriskBraking * vehicle_.comfort_brake) + 0.5);
}

/// Covers all between the second guess of one who moves across the road, the forecast and, since
/// they may think better of it, where they are now.
void TrafficMap::add_drifter(const RoadObstacles& obstacles, const RoadBox& now,
                             const SecondGuess& guess) {
  const bool on_foot = scene_->forecasts[now.forecast].kind == ObjectKind::kPedestrian;
  if (!guess.drifts() || (!on_foot && guess.speed < std::abs(guess.drift))) return;
  for (int moment = 1; moment * kMomentStep <= kGuessTime; ++moment) {
    const auto boxes = obstacles.moving(moment);
    const auto box = std::ranges::find(boxes, now.forecast, &RoadBox::forecast);
    if (box == boxes.end()) continue;
    const double time = moment * kMomentStep;
    const double way =
        guess.sideways(time) + std::copysign(on_foot ? vehicle_.width : 0.0, guess.drift);
    // From the forecast, across the road.
    const double foreseen =
        box->d.middle() - now.d.middle() -
        lane_drift(*scene_->route, {now.s.middle(), now.d.middle()}, box->s.middle());
    Interval swept{0.0, 0.0};
    swept.include(way - foreseen);
    if (scene_->rules.traffic_reacts && time <= kCertainTime) swept.include(-foreseen);
    if (swept.width() < 0.5 * vehicle_.clearance) continue;

    Body body = body_of(*box, time, kGuessShare * pace_->weight_at(time));
    const Vec2 left = left_of(scene_->route->line.at(box->s.middle()).tangent);
    const Vec2 growth = body.frame.unrotate(0.5 * swept.width() * left);
    body.frame.origin += swept.middle() * left;
    body.half += {std::abs(growth.x), std::abs(growth.y)};
    body.d = {body.d.low + swept.low, body.d.high + swept.high};
    body.caution_price = 0.0;
    if (scene_->rules.traffic_reacts) body.suspicion = kGuessWeight / (1.0 + time);
    // A map's lanes are drawn too roughly for a drift from them to be worth more than a brisk ride.
    const bool is_by_map = scene_->forecasts[now.forecast].keeps_to == Forecast::Way::kLane;
    if (!is_by_map && time <= urgent_time() + 1.0)
      (on_foot ? body.threat : body.sway) = body.suspicion;
    keep(moment, body);
  }
}

/// Whoever brakes ahead may go on to a halt, and a stop behind them must stay within reach. That is
/// left out where followers do not react, since there braking has its own danger.
void TrafficMap::add_braker(const RoadBox& now, const SecondGuess& guess) {
  if (guess.braking == 0.0 || guess.speed < 3.0 * std::abs(guess.drift) ||
      guess.s.low < scene_->place.s)
    return;
  const Body first = body_of(now, 0.0, kGuessShare);
  for (int moment = 1; moment <= kMoments; ++moment) {
    const double time = moment * kMomentStep;
    if (pace_->weight_at(time) < 1.0) return;
    Body body = moved_on(first, guess, guess.braked_way(time), guess.braked_speed(time));
    body.rear_zone = gap_behind(now, body.speed);
    body.suspicion = body.threat = 1.0 / (1.0 + time);
    keep(moment, body);
  }
}

/// Whether it keeps to an oncoming lane that the vehicle may borrow, and so is met only by going
/// there.
bool TrafficMap::has_the_lane(const RoadBox& box) const {
  return box.speed < 0.0 && scene_->rules.use_oncoming_lanes &&
         is_wrong_way(vehicle_, scene_->route->section_at(box.s.middle()), box.d.middle());
}

/// A borrowed lane is given back well before its owner comes, since what is passed may be longer
/// than it looks. So a copy covers all of the lane that the owner is about to drive, and what lies
/// behind the owner, where another may be hidden.
void TrafficMap::add_oncomer(const RoadBox& now, SecondGuess guess) {
  if (!has_the_lane(now)) return;
  const double lead = -guess.speed * kSpareTime;
  Body first = body_of(now, 0.0, kGuessShare);
  const double hidden = -guess.speed * kHorizon;
  first.half.x += 0.5 * (lead + hidden);
  for (const Lane& lane : scene_->route->section_at(now.s.middle()).lanes()) {
    if (!lane.oncoming || std::abs(lane.centre - now.d.middle()) > 0.5 * lane.width) continue;
    first.half.y = 0.5 * lane.width - 0.25 * vehicle_.width;
    guess.d = {lane.centre, lane.centre};
    first.d = guess.d.grown(first.half.y + vehicle_.width);
  }
  first.s = first.s.grown(0.5 * (lead + hidden));
  first.nearness_price = 0.0;
  first.suspicion =
      kGuessWeight;  // At any time alike: to put it off by slowing would be the worst.
  const Oncomer seen{first, guess, -0.5 * (lead - hidden), scene_->time};
  keep_oncomer(seen);
  if (!last_oncomer_ || guess.s.high > last_oncomer_->s_at(scene_->time) - 2.0 * vehicle_.length)
    last_oncomer_ = seen;
}

void TrafficMap::keep_oncomer(const Oncomer& oncomer) {
  const auto& [first, guess, shift, seen_at] = oncomer;
  for (int moment = 1; moment <= kMoments; ++moment) {
    const double time = scene_->time - seen_at + moment * kMomentStep;
    keep(moment, moved_on(first, guess, guess.speed * time + shift, guess.speed));
  }
}

/// What is to be passed may hide an oncomer who has been seen. They count until they would have
/// come by.
void TrafficMap::recall_oncomer() {
  constexpr double kLongestAbsence = 12.0;  // s
  if (!last_oncomer_ || last_oncomer_->seen_at == scene_->time) return;
  const bool pending =
      Interval{0.0, kLongestAbsence}.contains(scene_->time - last_oncomer_->seen_at) &&
      last_oncomer_->s_at(scene_->time) > scene_->place.s;
  if (pending) return keep_oncomer(*last_oncomer_);
  last_oncomer_.reset();
}

/// Whether it comes the other way, partly in the vehicle's own track.
bool TrafficMap::intrudes(const RoadBox& box, double time) const {
  const Forecast& forecast = scene_->forecasts[box.forecast];
  return box.speed < 0.0 && scene_->rules.traffic_reacts &&
         box.d.grown(0.5 * vehicle_.width).contains(0.0) &&
         -box.speed > 0.95 * norm(forecast.velocity_at(time)) &&
         forecast.kind != ObjectKind::kPedestrian && !has_the_lane(box);
}

/// The time by which a meeting is discounted. An intruder is met either way, so nothing is gained
/// by meeting them later.
double TrafficMap::remoteness(const RoadBox& box, double time) const {
  return intrudes(box, time) ? kGuessTime : time;
}

/// Slowing only puts off meeting an intruder, and leaves too little way to pull aside in. So at the
/// horizon's end the vehicle must be clear of all the track that they have yet to drive.
void TrafficMap::add_intruder(const RoadBox& last) {
  constexpr double kLastTime = kMoments * kMomentStep;
  if (!intrudes(last, kLastTime)) return;
  Body body = body_of(last, kLastTime, kGuessShare);
  body.suspicion = kGuessWeight;
  const double stride = last.s.width() + vehicle_.length;
  const double reach = std::min(last.s.high - scene_->place.s, -last.speed * kHorizon);
  for (int k = 0; k * stride < reach; ++k) {
    const LinePoint foot = scene_->route->line.at(last.s.middle() - k * stride);
    body.frame = {foot.beside(last.d.middle()) - scene_->ego.position, -foot.tangent};
    keep(kMoments, body);
    body.s = {body.s.low - stride, body.s.high - stride};
  }
}

/// The nearest follower's forecast may turn off or slow down where it will not.
void TrafficMap::add_pursuer(const RoadObstacles& obstacles) {
  const RoadBox* nearest = nullptr;
  for (const RoadBox& box : obstacles.moving(0)) {
    if (follows_[box.forecast] && (nearest == nullptr || box.s.high > nearest->s.high))
      nearest = &box;
  }
  if (nearest == nullptr) return;
  const SecondGuess guess(scene_->forecasts[nearest->forecast], *scene_->route,
                          {nearest->s.middle(), nearest->d.middle()}, vehicle_.scale());
  const Body first = body_of(*nearest, 0.0, 1.0);
  for (int moment = 1; moment * kMomentStep <= kGuessTime; ++moment) {
    const double time = moment * kMomentStep;
    Body body = moved_on(first, guess, guess.pursuing_way(time), guess.pursuing_speed(time));
    const double weight = pace_->weight_at(time) * (1.0 - square(time / kGuessTime));
    body.nearness_price *= 0.4 * weight;
    body.contact_price *= 0.15 * weight;
    body.suspicion = pace_->weight_at(time) / (1.0 + time);
    body.slack -= kPursuerReserve;
    keep(moment, body);
  }
}

/// People who stand may step out, and a tracker is slow to see it. They are passed slowly or
/// widely.
void TrafficMap::add_bystanders(const RoadObstacles& obstacles) {
  int last = -1;
  for (const RoadBox& box : obstacles.standing()) {
    const bool is_new = std::exchange(last, box.forecast) != box.forecast;
    if (!is_new || scene_->forecasts[box.forecast].kind != ObjectKind::kPedestrian) continue;
    Body body = body_of(box, 0.0, 1.0);
    // PathMap has the squeeze. At a crawl the vehicle can stop for them, and needs no more room.
    const double pace = std::clamp(scene_->ego.speed / vehicle_.length - 0.3, 0.0, 1.0);
    body.nearness_price = is_given_wide_berth(box) ? pace * kNearnessCost : 0.0;
    body.contact_price = 0.0;
    const double share =
        scene_->forecasts[box.forecast].is_on_pavement() ? kPavementShare : kBystanderShare;
    for (int moment = 1; moment <= kMoments; ++moment) {
      body.caution_price = share * kCautionCost * pace_->weight_at(moment * kMomentStep);
      keep(moment, body);
    }
  }
}

/// One at the kerb could step into the vehicle's side. In a turn there is no room to spare for
/// that.
bool TrafficMap::is_given_wide_berth(const RoadBox& box) const {
  constexpr double kStraight = 0.15;  // rad over two lengths.
  const ReferenceLine& line = scene_->route->line;
  return scene_->forecasts[box.forecast].is_on_pavement() &&
         std::abs(line.at(box.s.high + vehicle_.length).heading -
                  line.at(box.s.low - vehicle_.length).heading) < kStraight;
}

Body TrafficMap::moved_on(Body body, const SecondGuess& guess, double way, double speed) const {
  const FrenetPoint from{guess.s.middle(), guess.d.middle()};
  const LinePoint foot = scene_->route->line.at(from.s + way);
  const double drift = lane_drift(*scene_->route, from, from.s + way);
  body.d = {body.d.low + drift, body.d.high + drift};
  body.frame = {foot.beside(from.d + drift) - scene_->ego.position, foot.tangent};
  body.s = {body.s.low + way, body.s.high + way};
  body.speed = speed;
  return body;
}

/// The time gap or, if that is more, what it takes to stop behind one who uses all of the road's
/// grip, with the share of the brakes that the supervisor counts on.
double TrafficMap::gap_behind(const RoadBox& box, double speed) const {
  constexpr double kLagging = 1.0;  // m/s
  constexpr double kOwnShare = 0.65;
  constexpr double kOwnDelay = 0.3;  // s
  // s. A velocity that has a covariance is a tracker's, which sees braking only by its effect.
  constexpr double kTrackerDelay = 0.4;
  // The gap is due for the vehicle's own speed, which lags when a queue moves off.
  if (scene_->rules.traffic_reacts)
    speed = std::min(speed, scene_->ego.speed + kLagging * vehicle_.scale());
  const double delay =
      kOwnDelay + (scene_->forecasts[box.forecast].velocity_noise > 0.0 ? kTrackerDelay : 0.0);
  // Another's tyres may be better, up to what a car gets on a dry road.
  constexpr double kBetterTyres = 1.5;
  constexpr double kDry = 9.0;  // m/s^2
  const double own = std::min(vehicle_.grip, scene_->grip);
  const double other = std::max(own, std::min(kBetterTyres * own, kDry));
  const double longer = 0.5 * square(speed) * (1.0 / (kOwnShare * own) - 1.0 / other);
  return 0.6 * vehicle_.length + std::max(config_.time_gap * speed, delay * speed + longer);
}

Body TrafficMap::body_of(const RoadBox& box, double time, double weight) const {
  const Scene& scene = *scene_;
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
  const double remote = remoteness(box, time);
  const double doubt = scene.exact_forecasts || forecast.is_on_pavement() ? 0.0
                       : forecast.keeps_to == Forecast::Way::kCrossing    ? kCrossingDoubt * remote
                                                                          : remote;
  const double standing_gap = 0.6 * vehicle_.length;
  const bool on_foot = forecast.kind == ObjectKind::kPedestrian && !forecast.is_on_pavement();
  const double along = std::min(std::abs(box.speed) / (speed + 1e-6), 1.0);
  const double across = std::sqrt(1.0 - square(along));
  double danger = weight / (1.0 + 0.1 * remote + 0.3 * square(doubt));
  double unease = weight * (scene.exact_forecasts ? 0.5 : 1.0) / (1.0 + 0.1 * doubt);
  if (follows_[box.forecast] && !scene.exact_forecasts) {
    const double unbraked =
        scene.rules.traffic_reacts ? std::max(1.0 - time / kReactionTime, 0.0) : 1.0;
    danger *= kFollowerShare * unbraked;
    // One who reacts chooses their own gap, and is not run from.
    if (scene.rules.traffic_reacts) unease = 0.0;
  }
  // What crosses the road is drawn out, so that a corner cannot be clipped between two moments;
  // and so is a guess, since its speed may be off.
  const double drawn_out = 0.4 * kMomentStep * speed * across;
  const double astray = 0.12 * std::min(doubt, 2.0) * std::min(speed, 4.0);
  const double swept = 0.3 * kMomentStep * scene.ego.speed * square(across) * std::min(speed, 1.0);
  const double stride =
      on_foot ? 0.8 * std::min(doubt, 3.0) : 0.0;  // A walker may soon be brisker.
  const double room = on_foot ? 4.0 + (scene.exact_forecasts ? 0.0 : 0.2 * scene.ego.speed)
                      : is_given_wide_berth(box)
                          ? kKerbsideRoom
                          : 2.0 + (0.5 + 1.8 * across) * std::min(doubt, 2.5);
  const double cut =
      scene.exact_forecasts || !scene.rules.traffic_reacts ? 0.0 : corner_cut(forecast, when);
  // A real vehicle does not stop to the centimetre short of a walker's track.
  const double short_of = on_foot && forecast.moves() &&
                                  forecast.keeps_to == Forecast::Way::kNone &&
                                  scene.rules.traffic_reacts
                              ? across * vehicle_.clearance
                              : 0.0;
  // The reserve lies along its axis. One who noses out of a side street closes that at their pace.
  const double lengthwise =
      forecast.keeps_to == Forecast::Way::kLane
          ? mix(std::min(speed, scene.ego.speed), scene.ego.speed, square(along))
          : scene.ego.speed;
  Body body{
      .frame = {centre - scene.ego.position, frame.rotate(axis)},
      .half = {0.5 * length.width() + drawn_out + astray + stride,
               0.5 * width.width() + swept + cut + short_of},
      // Real brakes and drivers need a reserve that a replay does not.
      .slack = scene.rules.traffic_reacts && !forecast.is_on_pavement()
                   ? -(vehicle_.clearance + 0.1 * lengthwise)
                   : astray + stride,
      .margin = vehicle_.clearance * (0.4 + (0.3 + 0.9 * across) * std::min(doubt, 2.0)) + 1e-3,
      .room = vehicle_.clearance * room + 1e-3,
      .front_zone = standing_gap + (0.6 + 0.2 * std::min(doubt, 2.0)) * speed,
      .rear_zone = gap_behind(box, speed),
      .speed = box.speed,
      .nearness_price = kNearnessCost * unease,
      .caution_price = on_foot && !scene.exact_forecasts ? kCautionCost * unease : 0.0,
      .contact_price = kContactCost * danger,
      .onset = onset_of(scene, forecast)};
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

std::span<const Leader> TrafficMap::last_leaders(const RoadTable& road,
                                                 const Placement& placement) {
  leaders_.clear();
  for (const RoadBox& box : last_boxes_) {
    const double offset = placement.offset[road.station_at(box.s.low)];
    if (box.speed >= 0.0 && !follows_[box.forecast] &&
        box.d.grown(0.5 * vehicle_.width).contains(offset))
      leaders_.push_back({box.s.low - 0.5 * vehicle_.length, box.speed});
  }
  return leaders_;
}

}  // namespace wayfield::autoplan
