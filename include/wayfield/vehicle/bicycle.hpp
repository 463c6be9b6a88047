#pragma once

#include <array>

#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// The states of a bicycle model, then its inputs. In the kinematic model the last two states
/// follow from the others.
enum class Variable {
  kX,
  kY,
  kYaw,
  kSpeed,
  kSteer,
  kAccel,
  kLateralSpeed,
  kYawRate,
  kSteerRate,
  kJerk,
};

inline constexpr int kStateCount = 8;
inline constexpr int kVariableCount = 10;

/// The inputs of one step. The wheels turn evenly; the acceleration changes at once, by jerk times
/// the step, and is then held.
struct Rates {
  double steer = 0.0;
  double jerk = 0.0;
};

using StateVector = std::array<double, kStateCount>;
/// The derivative of each next state by each `Variable`.
using StepJacobian = std::array<std::array<double, kVariableCount>, kStateCount>;

StateVector to_vector(const VehicleState& state);
VehicleState to_state(const StateVector& x);

/// The state after `step` seconds, by `vehicle.model`. Stable at any step, down to standstill.
/// It is smooth, so it neither applies limits nor stops braking at zero speed.
VehicleState advance(const Vehicle& vehicle, const VehicleState& state, Rates rates, double step);
VehicleState advance(const Vehicle& vehicle, const VehicleState& state, Rates rates, double step,
                     StepJacobian& jacobian);

/// As `advance` with the dynamic model, but with simplified Pacejka tyres. `accel / vehicle.grip`
/// is the throttle/brake ratio: it takes its share of the tyres' grip, and cornering slows the
/// vehicle besides.
VehicleState advance_pacejka(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                             double step);
VehicleState advance_pacejka(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                             double step, StepJacobian& jacobian);

/// `wanted`, brought within the limits and rate limits of a vehicle in `state`.
Command limited(const Vehicle& vehicle, const VehicleState& state, Command wanted, double step);

/// The state after obeying `command` for `step` seconds. Braking ends at standstill.
VehicleState obey(const Vehicle& vehicle, const VehicleState& state, Command command, double step);
/// Likewise in `gear`. In reverse, the model is the kinematic one.
VehicleState obey(const Vehicle& vehicle, const VehicleState& state, Command command, double step,
                  Gear gear);

}  // namespace wayfield
