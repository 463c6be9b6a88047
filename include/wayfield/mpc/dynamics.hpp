#pragma once

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {

/// A model for the MPC loop to use in place of the vehicle's own. It has the same states.
class Dynamics {
 public:
  virtual ~Dynamics() = default;

  /// The state one step of the loop later. Must not allocate or throw.
  virtual VehicleState advance(const VehicleState& state, Rates rates,
                               StepJacobian& jacobian) const = 0;
};

}  // namespace wayfield
