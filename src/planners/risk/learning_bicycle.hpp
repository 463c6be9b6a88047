#pragma once

#include <optional>

#include "vehicle/learned_dynamics.hpp"
#include "wayfield/mpc/dynamics.hpp"
#include "wayfield/planners/risk_config.hpp"

namespace wayfield::risk {

/// Equation (24): the bicycle with Pacejka tyres, and a Gaussian process for what it gets wrong.
/// For a vehicle whose model is kinematic it is that model, and learns nothing.
class LearningBicycle final : public Dynamics {
 public:
  /// Throws InputError if the config's model is missing, or is for another step.
  LearningBicycle(const RiskConfig& config, const Vehicle& vehicle);

  /// Takes the state of each cycle, whose steering and acceleration are the last command.
  void observe(double time, const VehicleState& state);

  VehicleState advance(const VehicleState& state, Rates rates,
                       StepJacobian& jacobian) const override;

  /// Of the speed, the lateral speed and the yaw rate after that step: the Gaussian process's own
  /// variance, and the noise. Zero without one.
  LearnedDynamics::Outputs variance(const VehicleState& state, Rates rates) const;

 private:
  struct Anchor {
    double time = 0.0;
    VehicleState state;
    double last_time = 0.0;
    double pushed = 0.0;  ///< The integral of the commanded acceleration since `time`.
  };

  void learn(const VehicleState& from, const VehicleState& to, double accel, double elapsed);
  void correct(const VehicleState& state, Rates rates, VehicleState& next,
               StepJacobian& jacobian) const;

  Vehicle vehicle_;
  double step_;
  bool learns_;
  std::optional<LearnedDynamics> process_;
  /// Speed gained in a step from what the state does not show, such as a slope; and the part of it
  /// that applies at the present speed.
  double drift_ = 0.0;
  double present_drift_ = 0.0;
  std::optional<Anchor> anchor_;  ///< Where the next sample begins.
};

}  // namespace wayfield::risk
