#pragma once

#include "wayfield/road/route.hpp"
#include "wayfield/rules/constraint.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Decides which stop line, if any, the vehicle must halt at.
class StopRules {
 public:
  explicit StopRules(const Vehicle& vehicle) : vehicle_(vehicle) {}

  /// A light that is not among `signals` counts as off.
  Halt next_halt(const Route& route, double s, double speed, std::span<const SignalState> signals);

 private:
  Vehicle vehicle_;
  double served_until_ = -kInfinity;  ///< The `s` of the last stop sign that was halted at.
  double halting_at_ = kInfinity;     ///< The `s` of the line that was chosen in the last cycle.
};

}  // namespace wayfield
