#pragma once

#include <array>

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {

/// How an axle's stiffness differs from the stated one near the limit of grip.
struct TyreFit {
  /// The logarithms of the front's and the rear's factor; the share of the load transfer that they
  /// follow; and the square of the stated grip over the true one, which is 0 for linear tyres.
  std::array<double, 4> values{0.0, 0.0, 1.0, 1.0};

  /// `vehicle` with each axle's force over its slip in `state`, under `accel`. The force saturates
  /// as tanh does.
  Vehicle loaded(Vehicle vehicle, const VehicleState& state, double accel) const;

  /// The hardest braking, m/s^2, under which the unloaded rear still holds `turning` m/s^2.
  double braking_left(const Vehicle& vehicle, double turning) const;

  /// As `advance`, for the loaded vehicle.
  VehicleState step(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                    double step) const;
};

/// Learns the fit while driving, by an extended Kalman filter on the yaw rate and lateral speed.
class TyreLearner {
 public:
  explicit TyreLearner(const Vehicle& vehicle);

  /// Both states were measured, `step` seconds apart.
  void learn(const VehicleState& before, const VehicleState& now, double step);
  /// Fills in a yaw rate or lateral speed of `now` that is zero, and so not measured.
  void infer_slip(const VehicleState& before, VehicleState& now, double step, double trust) const;

  const TyreFit& fit() const { return fit_; }
  /// The grip that the tyres' saturation points to, less for as long as that is in doubt.
  double grip() const;

 private:
  Vehicle vehicle_;
  TyreFit fit_;
  std::array<std::array<double, 4>, 4> covariance_{};
};

}  // namespace wayfield
