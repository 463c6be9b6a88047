#pragma once

#include "wayfield/scene/scene.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// What is wrong with a trajectory, from the least to the most serious.
enum class Fault { kNone, kOffRoad, kCollision, kBeyondLimits, kMalformed };

struct Verdict {
  Fault fault = Fault::kNone;
  double time = 0.0;  ///< Of the fault, from the trajectory's start.
  /// Of a collision, the speed at which the two close, m/s. Off the road, ten times the depth in
  /// vehicle widths.
  double harm = 0.0;
  bool from_behind = false;  ///< The object runs into the vehicle.

  bool passed() const { return fault == Fault::kNone; }

  /// Orders the choices when none passes: zero for a pass, and less for faults that are gentler,
  /// later, and so less certain, or of another's making.
  double severity() const {
    if (passed()) return 0.0;
    if (fault >= Fault::kBeyondLimits) return kInfinity;
    return (from_behind ? 0.5 : 1.0) * (1.0 + harm) / (1.0 + time);
  }
};

/// The supervisor's check, which a planner may consult before it commits to a trajectory.
class PlanCheck {
 public:
  virtual ~PlanCheck() = default;
  virtual Verdict check(const Scene& scene, const Trajectory& trajectory) const = 0;
};

}  // namespace wayfield
