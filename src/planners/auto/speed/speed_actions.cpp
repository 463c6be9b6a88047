#include "planners/auto/speed/speed_actions.hpp"

namespace wayfield::autoplan {
namespace {

/// How far each value is from the nearest one before it.
template <std::size_t N>
std::array<float, N> gaps_to_earlier(const std::array<float, N>& values) {
  static constexpr float kFar = 1e9F;
  static constexpr auto kUpTo = [] {
    std::array<std::array<float, N>, N> table{};
    for (std::size_t i = 0; i < N; ++i) std::fill_n(table[i].begin(), i + 1, kFar);
    return table;
  }();
  std::array<float, N> gaps;
  gaps.fill(kFar);
  for (std::size_t earlier = 0; earlier < N; ++earlier) {
#pragma GCC unroll 1  // Unrolled, it is not vectorised.
    for (std::size_t i = 0; i < N; ++i)
      gaps[i] = simd::smaller(gaps[i], std::abs(values[i] - values[earlier]) + kUpTo[earlier][i]);
  }
  return gaps;
}

Interval possible_accels(const Vehicle& vehicle, double speed, double duration) {
  constexpr double kShare = 0.85;  // The rest is left to the MPC.
  const Interval range = vehicle.accel_range(speed + vehicle.comfort_accel * duration);
  return {speed > 0.0 ? kShare * range.low : 0.0,
          std::min(kShare * range.high, std::max(vehicle.max_speed - speed, 0.0) / duration)};
}

/// The braking that ends at `halt`, if it takes `jerk` to come on.
double accel_to_halt(const Motion& from, double halt, double jerk) {
  const auto over = [&](double way) { return -square(from.speed) / (2.0 * std::max(way, 0.05)); };
  const double even = over(halt - from.s);
  return over(halt - from.s - 0.5 * from.speed * std::clamp((from.accel - even) / jerk, -1.0, 1.0));
}

/// The acceleration with which the goal's place and speed are reached when due, with least effort.
double accel_for_goal(const Pace& pace, const Motion& from, double time) {
  const Goal& goal = pace.target();
  const double left = std::max(pace.due() - time, kMomentStep);
  if (left == kInfinity) return 0.0;
  const double coasted = from.s + left * from.speed;
  const double place = goal.s.grown(-std::min(0.3 * goal.s.width(), 0.5)).clamp(coasted);
  const double steady = 2.0 * (place - coasted) / square(left);
  const double end_speed = from.speed + steady * left;
  if (end_speed < 0.0 && goal.speed.low <= 0.0)
    return -square(from.speed) / (2.0 * std::max(place - from.s, 0.05));
  const double surplus =
      end_speed - goal.speed.grown(-std::min(0.2 * goal.speed.width(), 0.1)).clamp(end_speed);
  const double spare =
      goal.s.width() > std::abs(surplus) * left ? -1.0 : 2.0 * std::max(1.0 - 1.2 / left, 0.0);
  return steady + spare * surplus / left;
}

}  // namespace

Actions::Actions(const Question& question) {
  const auto& [vehicle, map, pace, from, time, duration, wish, before, as_before, seeks_goal,
               hurried] = question;
  const double push = vehicle.comfort_accel;
  const double brake = vehicle.comfort_brake;
  const Interval possible = possible_accels(vehicle, from.speed, duration);
  const Interval comfort{-brake, push};
  const Interval affordable = hurried ? Interval{} : comfort;

  // Fixed steps of acceleration would hunt about the speed wished for, a halt and the goal.
  const double carry = from.accel * std::abs(from.accel) / (2.0 * vehicle.comfort_jerk);
  const double follow = comfort.clamp((wish - from.speed - carry) / std::max(duration, 1.2));
  const double to_halt = accel_to_halt(from, map.halt(), vehicle.comfort_jerk);
  const double tweak = as_before ? 0.08 * push : 0.0;
  const Interval near_before = comfort.contains(before) ? affordable : Interval{};
  const std::array<double, kCount> wanted{
      before, -brake, follow,
      to_halt < -0.2 * brake || from.speed < 1.0 ? affordable.clamp(to_halt) : follow,
      seeks_goal ? affordable.clamp(accel_for_goal(pace, from, time)) : follow,
      near_before.clamp(before + tweak), near_before.clamp(before - tweak), 0.0, 0.35 * push,
      -0.3 * brake, push, -0.65 * brake,
      // Beyond comfort: at the borders of its tiers or, where those are only priced, further out.
      (hurried ? 0.0 : kBriskPush) * push, (hurried ? 3.2 : 1.5) * push, 2.0 * push, possible.high,
      -(hurried ? 3.0 : 1.22) * brake, -kBriskBraking * brake, -2.2 * brake, possible.low};
  for (int i = 0; i < kCount; ++i) accels[i] = static_cast<float>(possible.clamp(wanted[i]));
  const std::array novelty = gaps_to_earlier(accels);
#pragma GCC unroll 1
  for (int i = 0; i < kCount; ++i)
    is_new[i] = novelty[i] >= (i < kExact ? 0.01F : 0.1F) * static_cast<float>(push) ? 1 : 0;
}

}  // namespace wayfield::autoplan
