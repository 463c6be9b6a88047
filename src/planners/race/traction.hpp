#pragma once

#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield::race {

/// The friction ellipse that a race is driven within, and the speeds that it allows along a path.
class Traction {
 public:
  /// Both in m/s^2. `vehicle` outlives it.
  Traction(const Vehicle& vehicle, double cornering, double braking)
      : vehicle_(&vehicle), cornering_(cornering), braking_(braking) {}

  double cornering() const { return cornering_; }
  double braking() const { return braking_; }
  /// The ellipse's half axis on the side of `accel`.
  double along(double accel) const { return accel < 0.0 ? braking_ : cornering_; }
  /// The most that the wheels' angle is planned to change by, rad/s.
  double steer_rate() const { return 0.7 * vehicle_->max_steer_rate; }

  double corner_speed(double curvature) const {
    return std::sqrt(cornering_ / (std::abs(curvature) + 1e-9));
  }

  /// The speed from which a halt or a leader is met in `gap` metres, with some braking to spare.
  double closing(double gap) const {
    constexpr double kShare = 0.75;
    return std::copysign(std::sqrt(2.0 * kShare * braking_ * std::abs(gap)), gap);
  }

  /// The highest speed from which `speed` is reached in `way` metres.
  double before(double speed, double curvature, double way) const {
    return std::sqrt(square(speed) + 2.0 * way * braking_ * spare(speed, curvature));
  }

  /// The highest speed that is reached from `speed` in `way` metres.
  double after(double speed, double curvature, double way) const {
    const double push =
        std::min(vehicle_->accel_range(speed).high, cornering_ * spare(speed, curvature));
    return std::sqrt(square(speed) + 2.0 * way * push);
  }

 private:
  double spare(double speed, double curvature) const {
    return std::sqrt(std::max(1.0 - square(square(speed) * curvature / cornering_), 0.0));
  }

  const Vehicle* vehicle_;
  double cornering_;
  double braking_;
};

}  // namespace wayfield::race
