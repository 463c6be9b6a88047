#pragma once

#include "wayfield/scene/scene.hpp"

namespace wayfield {

/// Decides which stop line, if any, the vehicle must halt at.
class StopRules {
 public:
  explicit StopRules(const Vehicle& vehicle) : vehicle_(vehicle) {}

  /// Uses the scene's route, place and ego. A light that is not among `signals` counts as off.
  Halt next_halt(const Scene& scene, std::span<const SignalState> signals);

 private:
  Vehicle vehicle_;
  double served_until_ = -kInfinity;  ///< The `s` of the last stop sign that was halted at.
  double halting_at_ = kInfinity;     ///< The `s` of the line that was chosen in the last cycle.
};

}  // namespace wayfield
