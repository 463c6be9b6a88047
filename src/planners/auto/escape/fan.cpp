#include "planners/auto/escape/fan.hpp"

#include <tuple>

#include "base/simd.hpp"

namespace wayfield::autoplan {
namespace {

// Per second and squared m/s^2.
constexpr float kEffortCost = 0.4F;
constexpr float kRoughCost = 0.6F;      // Beyond comfort.
constexpr float kSlidingCost = 900.0F;  // Beyond the grip.

float excess(float value, float limit) { return simd::larger(value - limit, 0.0F); }

/// A Pade approximant, good to 0.2% up to 1.1 rad.
float quick_tangent(float angle) {
  return angle * (15.0F - angle * angle) / (15.0F - 6.0F * angle * angle);
}

}  // namespace

void TrialFan::set(int i, const Trial& trial) {
  std::tie(poses.x[i], poses.y[i], poses.cos[i], poses.sin[i]) =
      std::tie(trial.x, trial.y, trial.cos, trial.sin);
  std::tie(speed[i], steer[i], rate[i], accel[i], cost[i]) =
      std::tie(trial.speed, trial.steer, trial.rate, trial.accel, trial.cost);
}

TrialFan::Trial TrialFan::get(int i) const {
  return {poses.x[i], poses.y[i], poses.cos[i], poses.sin[i], speed[i],
          steer[i],   rate[i],    accel[i],     cost[i]};
}

void TrialFan::advance(const Vehicle& vehicle, double typical_speed, double step) {
  simd::dispatch([&] {
    const auto dt = static_cast<float>(step);
    const auto per_wheelbase = static_cast<float>(1.0 / vehicle.effective_wheelbase(typical_speed));
    const auto pivot = static_cast<float>(vehicle.pivot_distance(typical_speed));
    const auto lock = static_cast<float>(vehicle.max_steer);
    const auto comfort = static_cast<float>(vehicle.comfort_lateral);
    const auto grip = static_cast<float>(0.9 * vehicle.grip);
    const int size = count;
    for (int i = 0; i < size; ++i) {
      const float next_speed = excess(speed[i] + dt * accel[i], 0.0F);
      const float next_steer = simd::larger(simd::smaller(steer[i] + dt * rate[i], lock), -lock);
      const float curvature = per_wheelbase * quick_tangent(0.5F * (steer[i] + next_steer));
      const float distance = 0.5F * dt * (speed[i] + next_speed);
      const float half = 0.5F * distance * curvature;
      const float half_cos = 1.0F - half * half * (0.5F - half * half / 24.0F);
      const float half_sin = half * (1.0F - half * half / 6.0F);
      const float cos = poses.cos[i] * half_cos - poses.sin[i] * half_sin;
      const float sin = poses.sin[i] * half_cos + poses.cos[i] * half_sin;
      const float forward = distance * (1.0F - half * half / 6.0F);
      const float sideways = 2.0F * pivot * half_sin;
      poses.x[i] += cos * forward - sin * sideways;
      poses.y[i] += sin * forward + cos * sideways;
      poses.cos[i] = cos * half_cos - sin * half_sin;
      poses.sin[i] = sin * half_cos + cos * half_sin;

      const float along = (next_speed - speed[i]) / dt;
      const float across = next_speed * next_speed * curvature;
      const float total = std::sqrt(along * along + across * across);
      const float rough = excess(total, comfort);
      const float sliding = excess(total, grip);
      cost[i] += dt * (kEffortCost * along * along + kRoughCost * rough * rough +
                       kSlidingCost * sliding * sliding);
      speed[i] = next_speed;
      steer[i] = next_steer;
    }
  });
}

Box TrialFan::extent() const {
  Box box;
  for (int i = 0; i < count; ++i) box.include({poses.x[i], poses.y[i]});
  return box;
}

}  // namespace wayfield::autoplan
