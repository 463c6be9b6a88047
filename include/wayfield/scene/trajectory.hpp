#pragma once

#include <vector>

#include "wayfield/geometry/polygon.hpp"
#include "wayfield/vehicle/state.hpp"

namespace wayfield {

/// Planned states at equal steps of time, from the present state on. A state's `accel` is the one
/// held over the step that ends in it; the wheel turns evenly from one state to the next.
struct Trajectory {
  static constexpr int kMaxSteps = 200;

  Trajectory() { states.reserve(kMaxSteps + 1); }

  double step = 0.1;  ///< s
  std::vector<VehicleState> states;
  Gear gear = Gear::kForward;  ///< For all of it. In reverse, the speeds are negative.
  /// Part of a manoeuvre, which keeps to `Scene::free_space` and need not follow the route's line.
  bool manoeuvre = false;

  double duration() const { return step * (static_cast<double>(states.size()) - 1.0); }

  /// The state `time` seconds on, held at the ends. `states` is not empty.
  VehicleState at(double time) const;

  /// The command that follows this trajectory for the next `period` seconds.
  Command command(double period) const;

  Polyline path() const;
};

}  // namespace wayfield
