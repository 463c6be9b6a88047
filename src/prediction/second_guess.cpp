#include "prediction/second_guess.hpp"

#include "road/lane_trace.hpp"

namespace wayfield {
namespace {

constexpr double kWalkingPace = 1.2;   // m/s. Below it, a velocity's direction is mostly noise.
constexpr double kRunningPace = 3.0;   // m/s
constexpr double kClearBraking = 0.8;  // m/s^2
constexpr double kSwerving = 4.0;      // m/s^2 across the road.
constexpr double kAnotherRoad = 0.25;  // The sine of its angle to ours.
constexpr double kSurgeTime = 2.0;     // s

/// In m/s across the road. A slow vehicle turns as far as a fast one to change lanes, but moves
/// sideways less.
double least_drift(bool steers, double speed, double noise) {
  constexpr double kAlways = 0.3;  // m/s
  constexpr double kNever = 0.1;   // m/s
  constexpr double kSlant = 0.03;  // rad
  return steers ? std::clamp(std::max(kSlant * speed, 2.0 * noise), kNever, kAlways) : kAlways;
}

/// The part of a drift across the route that following its own way does not account for.
double unexplained(const Forecast& forecast, Vec2 tangent, double drift) {
  if (forecast.keeps_to == Forecast::Way::kNone) return std::abs(drift);
  if (forecast.keeps_to != Forecast::Way::kLane) return 0.0;
  const double in_lane =
      cross(forecast.lane_axis, forecast.velocity_at(0.0)) * dot(forecast.lane_axis, tangent);
  return std::min(std::abs(drift), drift > 0.0 ? in_lane : -in_lane);
}

}  // namespace

SecondGuess::SecondGuess(const Forecast& forecast, const ReferenceLine& line, double s_hint,
                         double scale, double slope)
    : on_foot_(forecast.kind == ObjectKind::kPedestrian) {
  const Frame2& frame = forecast.frames[0];
  const FrenetPoint place = line.project(frame.origin, s_hint);
  const Vec2 tangent = line.at(place.s).tangent;
  const Interval length = forecast.shape.extent(frame.unrotate(tangent));
  const Interval width = forecast.shape.extent(frame.unrotate(left_of(tangent)));
  s = {place.s + length.low, place.s + length.high};
  d = {place.d + width.low, place.d + width.high};

  const Vec2 velocity = forecast.velocity_at(0.0);
  speed = dot(tangent, velocity);
  drift = cross(tangent, velocity) - slope * speed;
  steers_ = !on_foot_ && speed > kWalkingPace;
  is_on_another_road_ = forecast.keeps_to == Forecast::Way::kLane &&
                        std::abs(cross(tangent, forecast.lane_axis)) > kAnotherRoad;
  drifts_ =
      !is_on_another_road_ && unexplained(forecast, tangent, drift) >
                                  least_drift(steers_, speed, forecast.velocity_noise) * scale;

  // A forecast's acceleration has faded by this factor when it can first be read off.
  constexpr double kFaded = 1.3;
  const double accel = (norm(forecast.velocity_at(0.2)) - norm(velocity)) / 0.2;
  braking = -accel > kClearBraking * scale ? -kFaded * accel : 0.0;
  surge_ = accel > 0.0 ? accel + 0.3 : 0.3 * accel;
}

SecondGuess::SecondGuess(const Forecast& forecast, const Route& route, FrenetPoint near,
                         double scale)
    : SecondGuess(forecast, route.line, near.s, scale, lane_slope(route, near)) {}

double SecondGuess::braked_way(double time) const {
  const double forward = std::max(speed, 0.0);
  const double moving = braking * time > forward ? forward / braking : time;
  return moving * (forward - 0.5 * braking * moving);
}

double SecondGuess::pursuing_speed(double time) const {
  return std::max(speed + surge_ * std::min(time, kSurgeTime), 0.0);
}

double SecondGuess::pursuing_way(double time) const {
  const double surging = std::min(time, kSurgeTime);
  return 0.5 * surging * (speed + pursuing_speed(time)) + (time - surging) * pursuing_speed(time);
}

double SecondGuess::sideways(double time) const {
  if (!drifts_) return 0.0;
  const double pace = std::abs(drift);
  // It may swerve into what its drift would bring it to soon anyway: within 4 s or 30 m.
  const double soon = steers_ ? std::max(4.0, 30.0 / std::max(speed, 2.0)) : 4.0;
  const double fastest = on_foot_ ? std::max(kRunningPace, pace) : kInfinity;
  const double swerved =
      std::min(time * std::min(pace + 0.5 * kSwerving * time, fastest), soon * pace);
  // Or it gathers speed, as far as the next lane.
  const double gathered = pace * time * (1.0 + time);
  const double crossed =
      on_foot_ ? std::min(2.0 * gathered, fastest * time) : std::min(gathered, 2.0 * d.width());
  return std::copysign(std::max(swerved, crossed), drift);
}

}  // namespace wayfield
