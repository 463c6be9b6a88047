#pragma once

#include "geometry/cell_index.hpp"
#include "planners/auto/path/placement.hpp"

namespace wayfield::autoplan {

/// Many trial vehicles that are driven side by side, in loops that vectorise. Positions count from
/// the vehicle's present one.
struct TrialFan {
  /// One of them.
  struct Trial {
    float x = 0.0F;
    float y = 0.0F;
    float cos = 1.0F;
    float sin = 0.0F;
    float speed = 0.0F;
    float steer = 0.0F;
    float rate = 0.0F;  ///< Of the steering.
    float accel = 0.0F;
    float cost = 0.0F;
  };

  explicit TrialFan(const Vehicle& vehicle)
      : poses{static_cast<float>(0.5 * vehicle.length), static_cast<float>(0.5 * vehicle.width)} {}

  int count = 0;
  Placement poses;
  PerStation<float> speed, steer, rate, accel, cost;

  void set(int i, const Trial& trial);
  Trial get(int i) const;

  /// Drives each on by `step` seconds with wheels that do not slip, and adds the cost of
  /// discomfort.
  void advance(const Vehicle& vehicle, double typical_speed, double step);

  /// What the centres cover.
  Box extent() const;
};

}  // namespace wayfield::autoplan
