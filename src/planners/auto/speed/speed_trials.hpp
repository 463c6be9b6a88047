#pragma once

#include "planners/auto/path/path_map.hpp"

namespace wayfield::autoplan {

inline constexpr double kProgressCost = 3.0;  // Per metre lost.
inline constexpr double kAccelCost = 1.0;     // Per second and squared m/s^2.

/// Per second of going too slowly. Quadratic near zero, and then linear at the price of lost
/// progress.
inline float slowness_cost(float deficit) {
  constexpr float kKnee = 0.5 * kProgressCost;
  return deficit < kKnee ? deficit * deficit : 2.0F * kKnee * (deficit - 0.5F * kKnee);
}

/// Trial vehicles on one path, each at a constant acceleration, that are driven side by side in
/// loops that vectorise. Distances count from the first station.
struct SpeedTrials {
  static constexpr int kCapacity = 96;
  template <class T>
  using Each = std::array<T, kCapacity>;

  /// What is the same for all of them at one moment.
  struct Moment {
    const Prices* traffic = nullptr;
    Interval speeds;
    double weight = 1.0;
  };

  /// What they drive on.
  struct Ground {
    const Vehicle& vehicle;
    const Scene& scene;
    const RoadTable& road;
    const PathMap& map;
  };

  int count = 0;
  alignas(32) Each<float> distance, speed, accel, cost;
  alignas(32) Each<int> station;

  /// Call it once the first four are set.
  void begin(const Ground& ground);
  /// Drives each on to the next moment, and adds what that costs.
  void advance(const Ground& ground, const Moment& moment);

 private:
  void move(const Ground& ground, float weight);
  void look_up(const PathMap& map, const Prices* traffic);
  void charge(const Ground& ground, const Moment& moment);

  alignas(32) Each<float> effort_, per_metre_, toll_;
  // At each one's station.
  alignas(32) Each<float> curvature_, top_speed_, free_speed_, wish_, limit_, rent_, next_toll_;
};

}  // namespace wayfield::autoplan
