#pragma once

#include "wayfield/vehicle/state.hpp"

namespace wayfield {

/// The state with its speed and acceleration as the pedals see them: positive in the direction of
/// `gear`. It is its own inverse.
inline VehicleState as_pedals(VehicleState state, Gear gear) {
  state.speed *= sign_of(gear);
  state.accel *= sign_of(gear);
  return state;
}

}  // namespace wayfield
