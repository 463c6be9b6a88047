#include "sim/traffic.hpp"

#include <algorithm>
#include <random>

#include "geometry/quintic.hpp"
#include "sim/lidar.hpp"
#include "wayfield/prediction/forecast.hpp"

namespace wayfield {
namespace {

constexpr double kSameTime = 1e-6;  // s
constexpr double kMemory = 0.4;     // s of a track's past from which rates of change are taken.

// The intelligent driver model of Treiber, Hennecke and Helbing.
constexpr double kIdmAccel = 1.5;
constexpr double kIdmBrake = 2.0;
constexpr double kIdmTimeGap = 1.2;
constexpr double kIdmStandingGap = 2.0;
constexpr double kHardestBraking = 8.0;

/// The index of the last pose that is not after `time`; zero before the first.
std::size_t index_at(const std::vector<TimedPose>& track, double time) {
  const auto after =
      std::partition_point(track.begin() + 1, track.end(),
                           [&](const TimedPose& pose) { return pose.time <= time + kSameTime; });
  return after - track.begin() - 1;
}

Vec2 recorded_velocity(const Actor& actor, std::size_t index) {
  const TimedPose& now = actor.track[index];
  if (!actor.speeds.empty()) return actor.speeds[index] * direction(now.pose.yaw);
  if (index == 0) return {};
  const TimedPose& before = actor.track[index - 1];
  return (now.pose.position - before.pose.position) / (now.time - before.time);
}

double room_to(const Traffic::Body& body, const EgoOnRoad& ego) {
  return body.place.s - ego.place.s - 0.5 * ego.length;
}

}  // namespace

const ReferenceLine& script_line(const Scenario& scenario) {
  static const ReferenceLine x_axis;
  const Route& route = scenario.tasks.front().route;
  return route.has_line() ? route.line : x_axis;
}

std::vector<Actor> varied(std::vector<Actor> actors, int seed) {
  for (Actor& actor : actors) {
    if (seed == 0 || !actor.script) continue;
    // By id, so that the pieces of one thing move together. The engine's output is standard.
    std::seed_seq seeds{seed, actor.id};
    std::mt19937 engine(seeds);
    const auto draw = [&](double most) { return most * (engine() / 2147483648.0 - 1.0); };
    Script& script = *actor.script;
    script.start.s += draw(script.variation.s);
    const double speed = std::max(std::abs(script.speed) + draw(script.variation.speed), 0.0);
    script.speed = std::copysign(speed, script.speed);
    script.appears_within += draw(script.variation.appears_within);
    for (Manoeuvre& manoeuvre : script.manoeuvres)
      manoeuvre.duration = std::max(manoeuvre.duration + draw(script.variation.duration), 0.01);
  }
  return actors;
}

Traffic::Traffic(std::span<const Actor> actors, const ReferenceLine& line, double time,
                 const EgoOnRoad& ego)
    : line_(&line), time_(time) {
  for (const Actor& actor : actors) {
    Body& body = bodies_.emplace_back();
    body.actor = &actor;
    body.object = {.id = actor.id, .kind = actor.kind, .shape = actor.shape, .height = actor.top};
    if (!actor.script) continue;
    body.place = actor.script->start;
    body.speed = body.wish = actor.script->speed;
    body.object.pose.yaw = line.at(body.place.s).heading + actor.script->yaw;
  }
  advance_to(time, ego);
}

void Traffic::advance_to(double time, const EgoOnRoad& ego) {
  const double step = time - time_;
  time_ = time;
  for (Body& body : bodies_) {
    if (body.actor->script) {
      run_script(body, step, ego);
    } else {
      replay(body);
    }
  }
}

void Traffic::set_guests(std::span<const Object> guests) {
  guests_.assign(guests.begin(), guests.end());
  for (Object& guest : guests_) guest.future = {};  // The caller's memory.
}

void Traffic::replay(Body& body) const {
  const Actor& actor = *body.actor;
  const auto& track = actor.track;
  body.present = !track.empty() &&
                 (actor.fixed ||
                  Interval{track.front().time, track.back().time}.grown(kSameTime).contains(time_));
  if (!body.present) return;
  const std::size_t index = actor.fixed ? 0 : index_at(track, time_);
  const TimedPose& now = track[index];
  body.object.pose = now.pose;
  if (actor.fixed) return;
  if (index + 1 < track.size() && time_ > now.time + kSameTime) {
    const TimedPose& next = track[index + 1];
    body.object.pose = mix(now.pose, next.pose, (time_ - now.time) / (next.time - now.time));
  }
  body.object.velocity = recorded_velocity(actor, index);
  const std::size_t first_known = actor.speeds.empty() ? 1 : 0;
  const std::size_t earlier = std::max(index_at(track, now.time - kMemory), first_known);
  if (earlier >= index) return;
  const double elapsed = now.time - track[earlier].time;
  body.object.accel =
      (norm(body.object.velocity) - norm(recorded_velocity(actor, earlier))) / elapsed;
  body.object.yaw_rate = wrap_angle(now.pose.yaw - track[earlier].pose.yaw) / elapsed;
}

void Traffic::run_script(Body& body, double step, const EgoOnRoad& ego) const {
  const Script& script = *body.actor->script;
  const bool was_present = body.present;
  body.present = body.present || room_to(body, ego) <= script.appears_within;
  if (!body.present) return;

  const bool busy =
      body.begun > 0 && time_ < body.begun_at + script.manoeuvres[body.begun - 1].duration;
  Jet across{body.place.d};
  if (body.begun > 0) {
    const Manoeuvre& manoeuvre = script.manoeuvres[body.begun - 1];
    // A car that is held up does not slide sideways: its change of lane waits too.
    const bool held_up = script.follows && !manoeuvre.speed && body.speed < body.wish;
    const double pace = held_up && busy ? body.speed / body.wish : 1.0;
    body.begun_at += (1.0 - pace) * step;
    const double elapsed = time_ - body.begun_at;
    body.wish = mix(body.begun_wish, manoeuvre.speed.value_or(body.begun_wish),
                    std::min(elapsed / manoeuvre.duration, 1.0));
    across = Quintic::to_value({body.begun_offset}, manoeuvre.offset.value_or(body.begun_offset),
                               manoeuvre.duration)
                 .at(elapsed);
    across.first *= pace;
  }
  if (!busy && body.begun < script.manoeuvres.size()) {
    const Manoeuvre& next = script.manoeuvres[body.begun];
    if (time_ >= next.time - kSameTime && room_to(body, ego) <= next.ego_within) {
      ++body.begun;
      body.begun_at = time_;
      body.begun_wish = body.wish;
      body.begun_offset = across.value;
    }
  }

  const double before = body.speed;
  const bool follows = script.follows && body.wish > 0.0;
  body.speed =
      follows ? std::clamp(before + step * following_accel(body, ego), 0.0, body.wish) : body.wish;
  const double shrink = std::max(1.0 - line_->at(body.place.s).curvature * across.value, 0.2);
  body.place = {body.place.s + (was_present ? step * 0.5 * (before + body.speed) / shrink : 0.0),
                across.value};

  const LinePoint foot = line_->at(body.place.s);
  Object& object = body.object;
  const Vec2 velocity = Frame2{{}, foot.tangent}.rotate({body.speed, across.first});
  const double yaw = norm(velocity) > 0.05 ? angle_of(velocity) : object.pose.yaw;
  if (was_present && step > 0.0) {
    object.accel = (norm(velocity) - norm(object.velocity)) / step;
    object.yaw_rate = norm(object.velocity) > 0.05 ? wrap_angle(yaw - object.pose.yaw) / step : 0.0;
  }
  object.pose = {foot.beside(body.place.d), yaw};
  object.velocity = velocity;
}

double Traffic::following_accel(const Body& body, const EgoOnRoad& ego) const {
  const Interval length = body.actor->shape.extent({1.0, 0.0});
  const double width = body.actor->shape.extent({0.0, 1.0}).width();
  double pressure = 0.0;
  const auto mind = [&](const EgoOnRoad& other) {
    const bool in_lane = std::abs(other.place.d - body.place.d) < 0.5 * (width + other.width) + 0.3;
    if (!in_lane || other.place.s <= body.place.s) return;
    const double gap = other.place.s - 0.5 * other.length - body.place.s - length.high;
    const double closing =
        body.speed * (body.speed - other.speed) / (2.0 * std::sqrt(kIdmAccel * kIdmBrake));
    const double wanted = kIdmStandingGap + std::max(kIdmTimeGap * body.speed + closing, 0.0);
    pressure = std::max(pressure, square(wanted / std::max(gap, 0.1)));
  };
  mind(ego);
  for (const Body& other : bodies_) {
    if (!other.present || !other.actor->script) continue;
    const ConvexPolygon& shape = other.actor->shape;
    mind({other.place, other.speed, shape.extent({1.0, 0.0}).width(),
          shape.extent({0.0, 1.0}).width()});
  }
  return std::max(kIdmAccel * (1.0 - square(square(body.speed / body.wish)) - pressure),
                  -kHardestBraking);
}

/// Scripts react to the vehicle, so their future is that with a vehicle that keeps its speed.
void Traffic::foresee_scripts(EgoOnRoad ego) {
  script_futures_.assign(bodies_.size(), {});
  if (std::none_of(bodies_.begin(), bodies_.end(),
                   [](auto& body) { return body.actor->script.has_value(); })) {
    return;
  }
  Traffic ahead = *this;
  for (int k = 0; k < Forecast::kMaxFrames + 10; ++k) {
    for (std::size_t i = 0; i < bodies_.size(); ++i) {
      const Body& body = ahead.bodies_[i];
      if (body.present) script_futures_[i].push_back({ahead.time_, body.object.pose});
    }
    ego.place.s += Forecast::kStep * ego.speed;
    ahead.advance_to(ahead.time_ + Forecast::kStep, ego);
  }
}

std::span<const Object> Traffic::objects(double headroom, bool futures, const EgoOnRoad& ego) {
  if (futures) foresee_scripts(ego);
  objects_ = guests_;
  for (std::size_t i = 0; i < bodies_.size(); ++i) {
    const Actor& actor = *bodies_[i].actor;
    Object object = bodies_[i].object;
    if (futures && actor.script) {
      object.future = script_futures_[i];
    } else if (futures && !actor.fixed && !actor.track.empty() &&
               actor.track.back().time > time_ - kSameTime) {
      object.future = std::span(actor.track).subspan(index_at(actor.track, time_));
    }
    if (!bodies_[i].present && !object.future.empty()) object.pose = object.future.front().pose;
    if (actor.reported && actor.bottom < headroom && (bodies_[i].present || !object.future.empty()))
      objects_.push_back(object);
  }
  return objects_;
}

std::vector<Solid> Traffic::solids(double before) const {
  std::vector<Solid> result;
  for (const Body& body : bodies_) {
    if (body.present)
      result.push_back({body.object.outline().placed({-before * body.object.velocity}),
                        body.actor->bottom, body.actor->top});
  }
  for (const Object& guest : guests_)
    result.push_back({guest.outline().placed({-before * guest.velocity}), 0.0, guest.height});
  return result;
}

}  // namespace wayfield
