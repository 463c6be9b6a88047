#include "planners/auto/speed/speed_trials.hpp"

#include "base/simd.hpp"

namespace wayfield::autoplan {
namespace {

using simd::larger;
using simd::smaller;

constexpr float kSkidCost = 300.0F;  // Per second and m/s^2 beyond the grip.
// Per second and squared m/s too fast for the wheels' rate or a gap, and beyond the reserve in
// that.
constexpr float kHasteCost = 30.0F;
constexpr float kHasteStrain = 6.0F;
constexpr float kWheelsReserve = 1.33F;
constexpr float kLineBreach = 30.0F;     // As much as so many seconds at 1 m/s over the limit.
constexpr float kDeadEndDoubt = 0.1F;    // Per metre.
constexpr float kSpeedTolerance = 0.2F;  // m/s
constexpr float kReleaseRate = 4.0F;     // 1/s at which braking beyond comfort is let go.
constexpr float kTrialStep = kMomentStep;

float over(float value, float limit) { return larger(value - limit, 0.0F); }
float squared_over(float value, float limit) { return over(value, limit) * over(value, limit); }

}  // namespace

void SpeedTrials::begin(const Ground& ground) {
  for (int i = count; i < padded(); ++i) distance[i] = speed[i] = accel[i] = target[i] = 0.0F;
  const Vehicle& vehicle = ground.vehicle;
  const auto per_push = static_cast<float>(1.0 / vehicle.comfort_accel);
  const auto per_brake = static_cast<float>(1.0 / vehicle.comfort_brake);
  const auto gentle = static_cast<float>(ground.hurried ? vehicle.max_jerk : vehicle.comfort_jerk);
  const auto sharpest = static_cast<float>(vehicle.max_jerk);
  const int size = padded();
  for (int i = 0; i < size; ++i) {
    // The further beyond comfort it is or goes, the sooner it gets there or back.
    const float harshness = larger(
        larger(per_push * larger(accel[i], target[i]), -per_brake * smaller(accel[i], target[i])),
        1.0F);
    const float release =
        target[i] > accel[i] ? kReleaseRate * over(-accel[i], 1.0F / per_brake) : 0.0F;
    jerk_[i] = smaller(gentle * harshness * harshness + release, sharpest);
    effort[i] = kJerkCost * (target[i] - accel[i]) * (target[i] - accel[i]);
    harm[i] = breach[i] = speeding[i] = hazard[i] = exposure[i] = strain[i] = jolt[i] = doubt[i] =
        progress[i] = lane[i] = room[i] = 0.0F;
  }
  const auto per_spacing = static_cast<float>(1.0 / ground.road.spacing);
  const auto station_at = [&, last = ground.road.count - 1 ](float way) -> auto& {
    return ground.map.station(std::min(static_cast<int>(way * per_spacing + 0.5F), last));
  };
  for (int i = 0; i < size; ++i) {
    toll_[i] = station_at(distance[i]).toll;
    per_metre_[i] = station_at(distance[i] + 0.4F * speed[i]).per_metre;
  }
}

void SpeedTrials::advance(const Ground& ground, const Moment& moment) {
  simd::dispatch([&] {
    move(ground, static_cast<float>(moment.weight));
    look_up(ground.map, moment.traffic);
    charge(ground, moment);
  });
}

void SpeedTrials::move(const Ground& ground, float weight) {
  const auto per_spacing = static_cast<float>(1.0 / ground.road.spacing);
  const auto last = static_cast<float>(ground.road.count - 1);
  const auto line = static_cast<float>(ground.map.stop_line() - ground.road.start);
  const auto wall = static_cast<float>(ground.map.wall() - ground.road.start);
  const auto dead_end = static_cast<float>(ground.map.dead_end() - ground.road.start);
  const float counts = weight == 1.0F ? 1.0F : 0.0F;
  const int size = padded();
  for (int i = 0; i < size; ++i) {
    const float change = kTrialStep * jerk_[i];
    const float base = over(speed[i] + 0.5F * kTrialStep * accel[i], 0.0F);
    // The brakes let go in time to end with the speed.
    const float hardest = 0.5F * (change - std::sqrt(change * change + 8.0F * jerk_[i] * base));
    const float next_accel =
        larger(smaller(larger(target[i], accel[i] - change), accel[i] + change), hardest);
    const float moved = base + 0.5F * kTrialStep * next_accel;
    const float next_speed = moved > 1e-3F ? moved : 0.0F;
    const float next = distance[i] + 0.5F * kTrialStep * (speed[i] + next_speed) * per_metre_[i];
    breach[i] +=
        weight * ((next > line ? kLineBreach : 0.0F) - (distance[i] > line ? kLineBreach : 0.0F));
    const float impact = next > wall ? counts * (1.0F + 0.25F * speed[i]) : 0.0F;
    harm[i] = larger(harm[i], distance[i] > wall ? 0.0F : impact);
    doubt[i] = larger(doubt[i], kDeadEndDoubt * over(next, dead_end));
    distance[i] = next;
    speed[i] = next_speed;
    accel[i] = next_speed > 0.0F ? next_accel : 0.0F;
    station[i] = static_cast<int>(smaller(next * per_spacing + 0.5F, last));
  }
}

void SpeedTrials::look_up(const PathMap& map, const Prices* traffic) {
  const int size = padded();
  for (int i = 0; i < size; ++i) {
    const PathMap::Station& here = map.station(station[i]);
    curvature_[i] = here.curvature;
    top_speed_[i] = here.top_speed;
    free_speed_[i] = here.free_speed;
    wish_[i] = here.wish;
    limit_[i] = here.limit;
    rent_[i] = here.rent;
    next_toll_[i] = here.toll;
  }
  if (traffic == nullptr) return;
  for (int i = 0; i < count; ++i) {
    const int at = station[i];
    room[i] += kTrialStep * traffic->at(at, speed[i]);
    if (traffic->suspicion[at] == 0.0F) continue;
    const float impact = traffic->impact(at, speed[i]);
    doubt[i] = larger(doubt[i], traffic->suspicion[at] * impact);
    // As the energy grows, so that slowing counts even where contact is unavoidable.
    hazard[i] = larger(hazard[i], traffic->threat[at] * impact * impact);
    // A drift is a danger for as long as the vehicle is beside it, so that passing may beat
    // braking.
    exposure[i] += kTrialStep * traffic->sway[at] * impact;
    if (speed[i] > 0.0F) harm[i] = larger(harm[i], traffic->certainty[at] * impact * impact);
  }
}

void SpeedTrials::charge(const Ground& ground, const Moment& moment) {
  const auto weight = static_cast<float>(moment.weight);
  const auto slowest = static_cast<float>(moment.speeds.low);
  const auto fastest = static_cast<float>(moment.speeds.high);
  const auto excused = static_cast<float>(moment.excused);
  const float present_free = ground.map.station(0).free_speed;
  const float halts = ground.map.halts() ? 1.0F : 0.0F;
  const auto push = static_cast<float>(ground.vehicle.comfort_accel);
  const auto brake = static_cast<float>(ground.vehicle.comfort_brake);
  const auto cornering = static_cast<float>(ground.vehicle.comfort_lateral);
  const float haste_strain = ground.hurried ? 0.0F : weight * kHasteStrain;
  const auto grip = static_cast<float>(0.9 * ground.map.grip());
  const int size = padded();
  for (int i = 0; i < size; ++i) {
    const float now = speed[i];
    const float along = accel[i];
    const float across = curvature_[i] * now * now;
    const float skid = over(std::sqrt(across * across + along * along), grip);
    speeding[i] +=
        kTrialStep * smaller(over(now, larger(limit_[i], excused) + kSpeedTolerance), 2.0F);
    strain[i] += kTrialStep * (squared_over(along, push) + squared_over(-along, brake) +
                               squared_over(across, cornering) +
                               haste_strain * squared_over(now, kWheelsReserve * top_speed_[i]));
    jolt[i] += kTrialStep * (squared_over(along, kBriskPush * push) +
                             squared_over(-along, kBriskBraking * brake) +
                             squared_over(across, kBriskBraking * cornering));
    progress[i] +=
        kTrialStep *
        Pacing(free_speed_[i], wish_[i], present_free, slowest, fastest).cost(now, halts);
    effort[i] +=
        kTrialStep * (accel_price(along, across / cornering) * along * along + kSkidCost * skid +
                      weight * kHasteCost * squared_over(now, top_speed_[i]));
    lane[i] += kTrialStep * rent_[i] + weight * (next_toll_[i] - toll_[i]);
    toll_[i] = next_toll_[i];
  }
}

}  // namespace wayfield::autoplan
