#pragma once

#include "vehicle/tyre_fit.hpp"
#include "wayfield/mpc/dynamics.hpp"

namespace wayfield::race {

/// The bicycle whose tyres follow a fit: braking takes stiffness from the rear, and turning from
/// both.
class LoadedBicycle final : public Dynamics {
 public:
  /// `vehicle` outlives it.
  LoadedBicycle(const Vehicle& vehicle, double step) : vehicle_(vehicle), step_(step) {}

  void set_fit(const TyreFit& fit) { fit_ = fit; }

  VehicleState advance(const VehicleState& state, Rates rates,
                       StepJacobian& jacobian) const override {
    constexpr double kNudge = 1e-4;
    const double accel = state.accel + step_ * rates.jerk;
    const VehicleState next =
        wayfield::advance(fit_.loaded(vehicle_, state, accel), state, rates, step_, jacobian);
    // The stiffnesses' own part of the derivatives.
    const auto change = [&](double more_accel, double more_turning) {
      VehicleState other = state;
      other.yaw_rate += more_turning;
      const Vehicle loaded = fit_.loaded(vehicle_, other, accel + more_accel);
      return to_vector(wayfield::advance(loaded, state, rates, step_));
    };
    const StateVector base = to_vector(next);
    const StateVector pushed = change(kNudge, 0.0);
    const StateVector turned = change(0.0, kNudge);
    for (int i = 0; i < kStateCount; ++i) {
      const auto add = [&](Variable variable, double slope) {
        jacobian[i][static_cast<int>(variable)] += slope;
      };
      const double by_accel = (pushed[i] - base[i]) / kNudge;
      const double by_turning = (turned[i] - base[i]) / kNudge;
      add(Variable::kAccel, by_accel);
      add(Variable::kJerk, step_ * by_accel);
      add(Variable::kYawRate, by_turning);
      add(Variable::kSpeed, by_turning * state.yaw_rate / std::max(state.speed, 0.1));
    }
    return next;
  }

 private:
  const Vehicle& vehicle_;
  double step_;
  TyreFit fit_;
};

}  // namespace wayfield::race
