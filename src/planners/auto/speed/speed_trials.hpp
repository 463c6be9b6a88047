#pragma once

#include "planners/auto/path/path_map.hpp"
#include "planners/auto/ranking.hpp"

namespace wayfield::autoplan {

inline constexpr float kProgressCost = 3.0F;   // Per metre lost.
inline constexpr float kAccelCost = 1.0F;      // Per second and squared m/s^2.
inline constexpr float kOverspeedCost = 2.0F;  // Per second and squared m/s above the wish.
inline constexpr float kJerkCost = 0.6F;       // Per squared change of acceleration.

/// Per second of going too slowly. Quadratic near zero, and then linear at the price of lost
/// progress.
inline float slowness_cost(float deficit) {
  constexpr float kKnee = 0.5F * kProgressCost;
  return deficit < kKnee ? deficit * deficit : 2.0F * kKnee * (deficit - 0.5F * kKnee);
}

/// Per second and squared m/s^2. Passengers and tyres both mind a push more while `cornering`,
/// which is the share of the comfortable lateral acceleration.
inline float accel_price(float accel, float cornering) {
  constexpr float kPushInBend = 10.0F;
  return kAccelCost * (1.0F + (accel > 0.0F ? kPushInBend * cornering * cornering : 0.0F));
}

/// What is the same for all trials at one moment.
struct Moment {
  const Prices* traffic = nullptr;
  Interval speeds;  ///< From which the goal's can be reached.
  double weight = 1.0;
  double excused = 0.0;  ///< The speed of one who was over the limit, and has been slowing since.
};

/// The speeds that a station asks for at a moment.
struct Pacing {
  static constexpr float kTrot = 4.0F;  // m/s

  float free;
  float wish;
  /// Time lost is priced as distance at the present free speed, or at a trot if that is more. So to
  /// stand costs the same everywhere, and more than to be off the lane's middle.
  float worth;

  Pacing(float free_speed, float wished, float present_free, float slowest, float fastest)
      : free(simd::smaller(simd::larger(free_speed, slowest), fastest)),
        wish(wished < free_speed ? simd::smaller(wished, free) : free),
        worth((simd::larger(present_free, kTrot) + 0.1F) / (free_speed + 0.1F)) {}

  /// Per second. Speed beyond the wish gains nothing. `halts` says that the path ends in a halt, up
  /// to which the vehicle should not creep.
  float cost(float speed, float halts) const {
    const float haste = simd::larger(speed - wish, 0.0F);
    const float lag = simd::larger(wish - speed, 0.0F);
    // Unbounded, it would make a path that halts at once cheaper than one that halts far ahead.
    const float creep = simd::smaller(lag, 0.5F * kTrot);
    return slowness_cost(worth * (free - wish + lag)) + kOverspeedCost * haste * haste +
           halts * creep * creep;
  }
};

/// Trial vehicles on one path that are driven side by side, in loops that vectorise. Each takes its
/// acceleration to a target at a limited jerk. Distances count from the first station.
struct SpeedTrials {
  static constexpr int kCapacity = 96;
  template <class T>
  using Each = std::array<T, kCapacity>;

  /// What they drive on.
  struct Ground {
    const Vehicle& vehicle;
    const RoadTable& road;
    const PathMap& map;
    bool hurried;
  };

  int count = 0;
  alignas(32) Each<float> distance, speed, accel, target;
  alignas(32) Each<int> station;
  // What each has run up since `begin`.
  alignas(32) Each<float> harm, breach, speeding, hazard, exposure, strain, jolt, doubt, progress,
      effort, lane, room;

  /// Call it once the first four are set.
  void begin(const Ground& ground);
  /// Drives each on to the next moment, and scores that.
  void advance(const Ground& ground, const Moment& moment);

  /// `before`, and what trial `i` has added to it.
  Score after(const Score& before, int i) const {
    return {.harm = std::max(before.harm, harm[i]),
            .breach = before.breach + breach[i],
            .speeding = before.speeding + speeding[i],
            .hazard = std::max(before.hazard, hazard[i]),
            .exposure = before.exposure + exposure[i],
            .swerves = before.swerves,
            .jolt = before.jolt + jolt[i],
            .doubt = std::max(before.doubt, doubt[i]),
            .strain = before.strain + strain[i],
            .cost = before.cost + progress[i] + effort[i] + lane[i] + room[i]};
  }

 private:
  /// The loops then have no remainder.
  int padded() const { return (count + 7) / 8 * 8; }
  void move(const Ground& ground, float weight);
  void look_up(const PathMap& map, const Prices* traffic);
  void charge(const Ground& ground, const Moment& moment);

  alignas(32) Each<float> jerk_, per_metre_, toll_;
  // At each one's station.
  alignas(32) Each<float> curvature_, top_speed_, free_speed_, wish_, limit_, rent_, next_toll_;
};

}  // namespace wayfield::autoplan
