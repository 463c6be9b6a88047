#include "planners/auto/speed/speed_trials.hpp"

#include "base/simd.hpp"
#include "scene/arrival.hpp"

namespace wayfield::autoplan {
namespace {

using simd::larger;
using simd::smaller;

constexpr float kHarshCost = 5.0F;      // Per second and squared m/s^2 beyond comfort.
constexpr float kSkidCost = 300.0F;     // Per second and m/s^2 beyond what the vehicle can do.
constexpr float kHasteCost = 30.0F;     // Per second and squared m/s too fast for the wheels' rate.
constexpr float kOverrunCost = 600.0F;  // Per second and metre past the route's end.
constexpr float kTrialStep = kMomentStep;

float over(float value, float limit) { return larger(value - limit, 0.0F); }
float squared_over(float value, float limit) { return over(value, limit) * over(value, limit); }

}  // namespace

void SpeedTrials::begin(const Ground& ground) {
  // The loops then have no remainder.
  for (int i = count; i % 8 != 0; ++i) distance[i] = speed[i] = accel[i] = cost[i] = 0.0F;
  const auto push = static_cast<float>(ground.vehicle.comfort_accel);
  const auto brake = static_cast<float>(ground.vehicle.comfort_brake);
  const auto per_spacing = static_cast<float>(1.0 / ground.road.spacing);
  const auto station_at = [&, last = ground.road.count - 1 ](float way) -> auto& {
    return ground.map.station(std::min(static_cast<int>(way * per_spacing + 0.5F), last));
  };
  for (int i = 0; i < (count + 7) / 8 * 8; ++i) {
    effort_[i] = static_cast<float>(kAccelCost) * accel[i] * accel[i] +
                 kHarshCost * (squared_over(accel[i], push) + squared_over(-accel[i], brake));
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
  const auto signal = static_cast<float>(ground.scene.signal.s + allowed_overrun(ground.vehicle) -
                                         ground.road.start);
  const auto fine = static_cast<float>(weight * 6.0 * ground.map.rule_price());
  const int size = (count + 7) / 8 * 8;
  for (int i = 0; i < size; ++i) {
    const float next_speed = over(speed[i] + kTrialStep * accel[i], 0.0F);
    const float moving = smaller(speed[i] / larger(-accel[i], 1e-20F), kTrialStep);
    const float time = accel[i] < 0.0F ? moving : kTrialStep;
    const float next = distance[i] + 0.5F * time * (speed[i] + next_speed) * per_metre_[i];
    cost[i] +=
        time * effort_[i] + (next > signal ? fine : 0.0F) - (distance[i] > signal ? fine : 0.0F);
    distance[i] = next;
    speed[i] = next_speed;
    station[i] = static_cast<int>(smaller(next * per_spacing + 0.5F, last));
  }
}

void SpeedTrials::look_up(const PathMap& map, const Prices* traffic) {
  const int size = (count + 7) / 8 * 8;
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
  for (int i = 0; i < count; ++i) rent_[i] += traffic->at(station[i], speed[i]);
}

void SpeedTrials::charge(const Ground& ground, const Moment& moment) {
  const auto weight = static_cast<float>(moment.weight);
  const auto slowest = static_cast<float>(moment.speeds.low);
  const auto fastest = static_cast<float>(moment.speeds.high);
  const auto halt = static_cast<float>(ground.map.halt() - ground.road.start);
  // Else it would creep up to a halt. It holds all the way there, or it would be a reason to stay
  // away.
  const float creeping_cost = ground.map.halt() < ground.road.end() ? 1.0F : 0.0F;
  const auto end = static_cast<float>(ground.scene.route_end.s - ground.road.start);
  const float overrun_cost = moment.weight == 1.0 ? kOverrunCost : 0.0F;
  const auto length = static_cast<float>(ground.vehicle.length);
  const auto comfort = static_cast<float>(ground.vehicle.comfort_lateral);
  const auto grip = static_cast<float>(0.85 * ground.vehicle.grip);
  const PathMap::Speeding speeding = ground.map.speeding();
  const int size = (count + 7) / 8 * 8;
  for (int i = 0; i < size; ++i) {
    const float now = speed[i];
    const float free = smaller(larger(free_speed_[i], slowest), fastest);
    const float wish = wish_[i] < free_speed_[i] ? smaller(wish_[i], free) : free;
    const float lateral = curvature_[i] * now * now;
    const float skid = kSkidCost * over(std::sqrt(lateral * lateral + accel[i] * accel[i]), grip);
    const float strain = kHarshCost * squared_over(lateral, comfort) +
                         weight * kHasteCost * squared_over(now, top_speed_[i]);
    // Progress past the place to halt at is no gain.
    const float past =
        weight * static_cast<float>(kProgressCost) * smaller(over(distance[i], halt), length) +
        overrun_cost * over(distance[i], end);
    const float rate = rent_[i] + slowness_cost(over(free, now)) + 2.0F * squared_over(now, wish) +
                       creeping_cost * squared_over(wish, now) +
                       speeding.rent(now, accel[i], limit_[i]) + past + strain +
                       (strain > 0.0F ? skid : 0.0F);
    cost[i] += kTrialStep * rate + weight * (next_toll_[i] - toll_[i]);
    toll_[i] = next_toll_[i];
  }
}

}  // namespace wayfield::autoplan
