#include "safety/second_guess.hpp"

#include <optional>

#include "prediction/drift.hpp"

namespace wayfield {
namespace {

// One who would take more time and more way than this to arrive is only wandering.
constexpr double kNoticeTime = 4.0;      // s
constexpr double kNoticeWay = 30.0;      // m
constexpr double kSwerving = 4.0;        // m/s^2 across the road.
constexpr double kRunning = 3.0;         // m/s
constexpr double kHurrying = 2.0;        // m/s
constexpr double kDeadlySpeed = 10.0;    // m/s
constexpr double kSwerveTime = 0.3;      // s
constexpr double kLeastBraking = 0.8;    // m/s^2
constexpr double kMarginTime = 0.03;     // s. The margin is this times the difference in speed.
constexpr double kModelTolerance = 1.3;  // Of the hardest braking, up to which it is still tried.

/// A road user in the route's frame, as it may go on.
struct Guess {
  Interval s;
  Interval d;
  double speed = 0.0;    ///< Along the route.
  double braking = 0.0;  ///< m/s^2
  double drift = 0.0;    ///< Across the route.

  double travel(double time) const {
    const double moving = braking * time > speed ? speed / braking : time;
    return moving * (speed - 0.5 * braking * moving);
  }
};

/// Empty for one who is not ahead, or comes the other way.
std::optional<Guess> guess_of(const Scene& scene, const Vehicle& vehicle, const Forecast& forecast,
                              double reach) {
  const Frame2& frame = forecast.frames[0];
  const Vec2 apart = Frame2::at(scene.ego.pose()).to_local(frame.origin);
  if (apart.x < 0.0 || squared_norm(apart) > square(reach + forecast.radius)) return std::nullopt;
  const ReferenceLine& line = scene.route->line;
  const FrenetPoint place = line.project(frame.origin, scene.place.s + apart.x);
  const Vec2 tangent = line.at(place.s).tangent;
  const Vec2 velocity = forecast.velocity_at(0.0);
  const Interval length = forecast.shape.extent(frame.unrotate(tangent));
  const Interval width = forecast.shape.extent(frame.unrotate(left_of(tangent)));
  const double slowing = (norm(velocity) - norm(forecast.velocity_at(0.2))) / 0.2;
  const double speed = dot(tangent, velocity);
  const Guess guess{.s = {place.s + length.low, place.s + length.high},
                    .d = {place.d + width.low, place.d + width.high},
                    .speed = std::max(speed, 0.0),
                    // A forecast lets braking fade from its first step on.
                    .braking = slowing > kLeastBraking * vehicle.scale() ? 1.3 * slowing : 0.0,
                    .drift = cross(tangent, velocity)};
  if (speed < -1.0 || guess.s.low < scene.place.s + 0.5 * vehicle.length) return std::nullopt;
  return guess;
}

/// The even braking that keeps the vehicle behind `other`, if it begins after `onset` seconds.
double braking_needed(const Scene& scene, const Vehicle& vehicle, const Guess& other,
                      double onset) {
  const double speed = scene.ego.speed;
  const double gap =
      other.s.low + other.travel(onset) - (scene.place.s + 0.5 * vehicle.length + onset * speed);
  if (gap <= 0.0) return kInfinity;
  const double ahead = std::max(other.speed - other.braking * onset, 0.0);
  const double closing = std::max(speed - ahead, 0.0);
  const bool halts_first = other.braking * 2.0 * gap > ahead * closing;
  return halts_first ? square(speed) / (2.0 * gap + square(ahead) / other.braking)
                     : other.braking + square(closing) / (2.0 * gap);
}

bool meets(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
           const Forecast& forecast, const Guess& other) {
  const ReferenceLine& line = scene.route->line;
  const double margin =
      (forecast.moves() ? 1.0 : 2.0) *
      std::min(kMarginTime * (scene.ego.speed - other.speed), 0.75 * vehicle.clearance);
  const double fastest_drift = forecast.kind == ObjectKind::kPedestrian ? kRunning : kInfinity;
  const double notice = steers_a_course(forecast, other.speed)
                            ? std::max(kNoticeTime, kNoticeWay / std::max(other.speed, 2.0))
                            : kNoticeTime;
  const double drift = std::abs(other.drift);
  const bool drifts = drift > least_drift(forecast, other.speed) * vehicle.scale();
  double s = scene.place.s;
  for (std::size_t k = 1; k < plan.states.size(); ++k) {
    const VehicleState& state = plan.states[k];
    const double time = k * plan.step;
    const FrenetPoint place = line.project(state.position, s);
    s = place.s;
    const double lead = other.travel(time) - s;
    const Interval abreast = Interval{other.s.low + lead, other.s.high + lead}.intersection(
        {-0.5 * vehicle.length, 0.5 * vehicle.length});
    if (abreast.empty()) continue;
    const double slant = std::sin(state.yaw - line.at(s).heading);
    Interval own = Interval::none();
    for (const double along : {abreast.low, abreast.high}) own.include(place.d + slant * along);
    own = own.grown(0.5 * vehicle.width + margin);

    const double shift = line.project(forecast.frame_at(time).origin, s).d - other.d.middle();
    Interval moved{shift, shift};
    if (other.braking > 0.0) moved.include(0.0);
    const double gap = other.drift > 0.0 ? own.low - other.d.high : other.d.low - own.high;
    if (drifts && gap < notice * drift) {
      const double way =
          time * std::max(std::min(drift + 0.5 * kSwerving * time, fastest_drift), drift);
      moved.include(std::copysign(way, other.drift));
    }
    if (own.overlaps({other.d.low + moved.low, other.d.high + moved.high})) return true;
  }
  return false;
}

/// A swerve round what stands is in doubt when the wheels cannot turn faster to mend it. Someone on
/// foot is doubted when they hurry already, or when a mistake could kill.
bool is_in_doubt(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
                 const Forecast& forecast, const Guess& other) {
  if (forecast.moves())
    return forecast.kind != ObjectKind::kPedestrian || std::abs(other.drift) > kHurrying ||
           scene.ego.speed > kDeadlySpeed;
  const double turn = std::abs(plan.at(kSwerveTime).steer - plan.states[0].steer);
  return turn > 0.9 * kSwerveTime * vehicle.max_steer_rate &&
         other.d.grown(0.25 * vehicle.width).contains(scene.place.d);
}

/// Whether `plan` would meet something in doubt that takes more than `counted_on` to stay behind
/// after this cycle, and less than `most` now.
bool calls_for_braking(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
                       double counted_on, double most) {
  const double onset = scene.period + vehicle.actuator_lag + 0.5 * counted_on / vehicle.max_jerk;
  const double reach = vehicle.length + scene.ego.speed * (onset + scene.ego.speed / counted_on);
  return std::ranges::any_of(scene.forecasts, [&](const Forecast& forecast) {
    const std::optional<Guess> other = guess_of(scene, vehicle, forecast, reach);
    if (!other || !is_in_doubt(scene, vehicle, plan, forecast, *other)) return false;
    return braking_needed(scene, vehicle, *other, onset) > counted_on &&
           braking_needed(scene, vehicle, *other, 0.0) < most &&
           meets(scene, vehicle, plan, forecast, *other);
  });
}

}  // namespace

bool is_last_chance(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
                    double counted_on) {
  const double hardest = -vehicle.accel_range(0.0).low;
  return calls_for_braking(scene, vehicle, plan, counted_on, kModelTolerance * hardest);
}

bool is_still_urgent(const Scene& scene, const Vehicle& vehicle, const Trajectory& straight_on,
                     double counted_on) {
  return calls_for_braking(scene, vehicle, straight_on, 0.5 * counted_on, kInfinity);
}

}  // namespace wayfield
