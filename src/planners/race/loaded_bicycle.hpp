#pragma once

#include "vehicle/tyre_fit.hpp"
#include "wayfield/mpc/dynamics.hpp"

namespace wayfield::race {

/// The bicycle whose tyres follow a fit: braking takes stiffness from the rear, and each axle
/// saturates.
class LoadedBicycle final : public Dynamics {
 public:
  /// `vehicle` outlives it.
  LoadedBicycle(const Vehicle& vehicle, double step) : vehicle_(vehicle), step_(step) {}

  void set_fit(const TyreFit& fit) { fit_ = fit; }

  VehicleState advance(const VehicleState& state, Rates rates,
                       StepJacobian& jacobian) const override {
    constexpr double kNudge = 1e-5;
    const double accel = state.accel + step_ * rates.jerk;
    const Vehicle loaded = fit_.loaded(vehicle_, state, accel);
    const VehicleState next = wayfield::advance(loaded, state, rates, step_, jacobian);
    // The stiffnesses' own part of the derivatives, by the chain rule.
    const StateVector base = to_vector(next);
    const auto change_by = [&](double Vehicle::*stiffness) {
      Vehicle stiffer = loaded;
      stiffer.*stiffness *= 1.0 + kNudge;
      return to_vector(wayfield::advance(stiffer, state, rates, step_));
    };
    const StateVector by_front = change_by(&Vehicle::front_stiffness);
    const StateVector by_rear = change_by(&Vehicle::rear_stiffness);
    const auto add = [&](Variable variable, const Vehicle& nudged) {
      const double front = nudged.front_stiffness / loaded.front_stiffness - 1.0;
      const double rear = nudged.rear_stiffness / loaded.rear_stiffness - 1.0;
      for (int i = 0; i < kStateCount; ++i) {
        jacobian[i][static_cast<int>(variable)] +=
            (front * (by_front[i] - base[i]) + rear * (by_rear[i] - base[i])) / square(kNudge);
      }
    };
    const auto add_state = [&](Variable variable, double VehicleState::*value) {
      VehicleState nudged = state;
      nudged.*value += kNudge;
      add(variable, fit_.loaded(vehicle_, nudged, accel));
    };
    add(Variable::kAccel, fit_.loaded(vehicle_, state, accel + kNudge));
    add(Variable::kJerk, fit_.loaded(vehicle_, state, accel + step_ * kNudge));
    add_state(Variable::kSpeed, &VehicleState::speed);
    add_state(Variable::kSteer, &VehicleState::steer);
    add_state(Variable::kLateralSpeed, &VehicleState::lateral_speed);
    add_state(Variable::kYawRate, &VehicleState::yaw_rate);
    return next;
  }

 private:
  const Vehicle& vehicle_;
  double step_;
  TyreFit fit_;
};

}  // namespace wayfield::race
