#pragma once

#include "wayfield/scene/scene.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// What is wrong with a trajectory.
enum class Fault { kNone, kOffRoad, kCollision, kBeyondLimits, kMalformed, kBreaksRule };

struct Verdict {
  // The weights of faults that rank above a collision which is only forecast, or another's doing.
  static constexpr double kUnlawful = 1e3;
  static constexpr double kCertain = 1e6;    ///< Off the road, or a collision of our making.
  static constexpr double kForbidden = 1e9;  ///< A rule, where nothing justifies breaking one.

  Fault fault = Fault::kNone;
  double time = 0.0;  ///< Of the fault, from the trajectory's start.
  /// Of a collision, the speed at which the two close, m/s. Off the road, ten times the depth in
  /// vehicle widths.
  double harm = 0.0;
  bool from_behind = false;  ///< The object runs into the vehicle.
  double weight = 1.0;
  Cause cause;  ///< The object that is met, or the rule that is broken.

  bool passed() const { return fault == Fault::kNone; }

  /// Orders the choices when none passes: zero for a pass, and less for faults that are gentler,
  /// later, and so less certain, or of another's making.
  double severity() const {
    if (passed()) return 0.0;
    if (fault == Fault::kBeyondLimits || fault == Fault::kMalformed) return kInfinity;
    return weight * (from_behind ? 0.5 : 1.0) * (1.0 + harm) / (1.0 + time);
  }
};

/// The supervisor's check, which a planner may consult before it commits to a trajectory.
class PlanCheck {
 public:
  virtual ~PlanCheck() = default;
  virtual Verdict check(const Scene& scene, const Trajectory& trajectory) const = 0;
};

}  // namespace wayfield
