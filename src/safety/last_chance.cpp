#include "safety/last_chance.hpp"

#include <optional>

#include "prediction/second_guess.hpp"
#include "road/lane_trace.hpp"

namespace wayfield {
namespace {

constexpr double kHurrying = 2.0;        // m/s
constexpr double kDeadlySpeed = 10.0;    // m/s
constexpr double kSwerveTime = 0.3;      // s
constexpr double kMarginTime = 0.03;     // s. The margin is this times the difference in speed.
constexpr double kModelTolerance = 1.3;  // Of the hardest braking, up to which it is still tried.

/// Empty for one whose centre is not ahead, who comes the other way, or drives on another road.
std::optional<SecondGuess> guess_of(const Scene& scene, const Vehicle& vehicle,
                                    const Forecast& forecast, double reach) {
  const Vec2 apart = Frame2::at(scene.ego.pose()).to_local(forecast.frames[0].origin);
  if (apart.x < 0.0 || squared_norm(apart) > square(reach + forecast.radius)) return std::nullopt;
  const FrenetPoint place =
      scene.route->line.project(forecast.frames[0].origin, scene.place.s + apart.x);
  const SecondGuess guess(forecast, *scene.route, place, vehicle.scale());
  if (guess.is_on_another_road() || guess.speed < -1.0) return std::nullopt;
  return guess;
}

/// The even braking that keeps the vehicle behind `other`, if it begins after `onset` seconds.
double braking_needed(const Scene& scene, const Vehicle& vehicle, const SecondGuess& other,
                      double onset) {
  const double speed = scene.ego.speed;
  const double gap = other.s.low + other.braked_way(onset) -
                     (scene.place.s + 0.5 * vehicle.length + onset * speed);
  if (gap <= 0.0) return kInfinity;
  const double ahead = other.braked_speed(onset);
  const double closing = std::max(speed - ahead, 0.0);
  const bool halts_first = other.braking * 2.0 * gap > ahead * closing;
  return halts_first ? square(speed) / (2.0 * gap + square(ahead) / other.braking)
                     : other.braking + square(closing) / (2.0 * gap);
}

bool meets(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
           const Forecast& forecast, const SecondGuess& other) {
  const ReferenceLine& line = scene.route->line;
  const double margin =
      (forecast.moves() ? 1.0 : 2.0) *
      std::min(kMarginTime * (scene.ego.speed - other.speed), 0.75 * vehicle.clearance);
  double s = scene.place.s;
  for (std::size_t k = 1; k < plan.states.size(); ++k) {
    const VehicleState& state = plan.states[k];
    const double time = k * plan.step;
    const FrenetPoint place = line.project(state.position, s);
    s = place.s;
    const double lead = other.braked_way(time) - s;
    const Interval abreast = Interval{other.s.low + lead, other.s.high + lead}.intersection(
        {-0.5 * vehicle.length, 0.5 * vehicle.length});
    if (abreast.empty()) continue;
    const double slant = std::sin(state.yaw - line.at(s).heading);
    Interval own = Interval::none();
    for (const double along : {abreast.low, abreast.high}) own.include(place.d + slant * along);
    own = own.grown(0.5 * vehicle.width + margin);

    const double shift = line.project(forecast.frame_at(time).origin, s).d - other.d.middle();
    Interval moved{shift, shift};
    const double in_lane = lane_drift(*scene.route, {other.s.middle(), other.d.middle()},
                                      other.s.middle() + other.braked_way(time));
    if (other.braking > 0.0) moved.include(in_lane);
    if (other.drifts() && (!scene.races || forecast.kind == ObjectKind::kPedestrian))
      moved.include(in_lane + other.sideways(time));
    if (own.overlaps({other.d.low + moved.low, other.d.high + moved.high})) return true;
  }
  return false;
}

/// A swerve round what stands is in doubt when the wheels cannot turn faster to mend it. Someone on
/// foot is doubted when they hurry already, when a mistake could kill, or when the plan brakes hard
/// anyway.
bool is_in_doubt(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
                 const Forecast& forecast, const SecondGuess& other) {
  if (forecast.moves())
    return forecast.kind != ObjectKind::kPedestrian || std::abs(other.drift) > kHurrying ||
           scene.ego.speed > kDeadlySpeed || plan.at(kSwerveTime).accel < -0.5 * vehicle.max_brake;
  const double turn = std::abs(plan.at(kSwerveTime).steer - plan.states[0].steer);
  return turn > 0.9 * kSwerveTime * vehicle.max_steer_rate &&
         other.d.grown(0.25 * vehicle.width).contains(scene.place.d);
}

/// Whether a vehicle alongside is coming over, and `plan` means to drop back behind it. Until that
/// is done the two may touch, so it is done as quickly as can be.
bool squeezes(const Scene& scene, const Vehicle& vehicle, const Trajectory& plan,
              const Forecast& forecast, const SecondGuess& other) {
  constexpr double kSoon = 1.5;  // s
  return !scene.races && forecast.kind != ObjectKind::kPedestrian &&
         forecast.keeps_to != Forecast::Way::kLane && other.drifts() &&
         other.drift * (scene.place.d - other.d.middle()) > 0.0 && scene.ego.speed > 0.0 &&
         plan.at(kSoon).speed < other.speed && meets(scene, vehicle, plan, forecast, other);
}

/// Something in doubt that `plan` would meet, and that takes more than `counted_on` to stay behind
/// after this cycle, and less than `most` now.
const Forecast* calls_for_braking(const Scene& scene, const Vehicle& vehicle,
                                  const Trajectory& plan, double counted_on, double most) {
  const double onset = scene.period + vehicle.actuator_lag + 0.5 * counted_on / vehicle.max_jerk;
  const double reach = vehicle.length + scene.ego.speed * (onset + scene.ego.speed / counted_on);
  const auto found = std::ranges::find_if(scene.forecasts, [&](const Forecast& forecast) {
    const std::optional<SecondGuess> other = guess_of(scene, vehicle, forecast, reach);
    if (!other) return false;
    if (other->s.low < scene.place.s + 0.5 * vehicle.length)
      return squeezes(scene, vehicle, plan, forecast, *other);
    if (!is_in_doubt(scene, vehicle, plan, forecast, *other)) return false;
    return braking_needed(scene, vehicle, *other, onset) > counted_on &&
           braking_needed(scene, vehicle, *other, 0.0) < most &&
           meets(scene, vehicle, plan, forecast, *other);
  });
  return found == scene.forecasts.end() ? nullptr : &*found;
}

}  // namespace

const Forecast* last_chance_behind(const Scene& scene, const Vehicle& vehicle,
                                   const Trajectory& plan, double counted_on) {
  const double hardest = -vehicle.accel_range(0.0).low;
  return calls_for_braking(scene, vehicle, plan, counted_on, kModelTolerance * hardest);
}

const Forecast* still_urgent(const Scene& scene, const Vehicle& vehicle,
                             const Trajectory& straight_on, double counted_on) {
  return calls_for_braking(scene, vehicle, straight_on, 0.5 * counted_on, kInfinity);
}

}  // namespace wayfield
