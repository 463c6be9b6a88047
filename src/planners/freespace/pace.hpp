#pragma once

#include "planners/freespace/manoeuvre.hpp"

namespace wayfield::freespace {

/// Motion along a leg. The speed is never negative.
struct Progress {
  double s = 0.0;
  double speed = 0.0;
  double accel = 0.0;  ///< Over the last step.

  bool stands() const { return speed == 0.0 && accel <= 0.0; }
};

/// Where to stop on a leg, besides at its end.
struct Stops {
  double wished = kInfinity;  ///< If a gentle stop can still be made there; else just after.
  double needed = kInfinity;
};

/// The quickest drive along a leg that has no jolt and is nowhere faster than its plan. Each step
/// takes the most acceleration from which gentle braking still keeps to that.
class Pace {
 public:
  Pace(const Chassis& chassis, const Vehicle& vehicle, double step);

  Progress next(const Leg& leg, const Progress& now, Stops stops = {}) const;
  /// The next step of a gentle stop.
  Progress braked(const Progress& now) const { return moved(now, braking(now, 1.0)); }
  /// How far a stop takes it that is `firmness` times as firm as the gentle one.
  double stopping_distance(Progress now, double firmness = 1.0) const;

 private:
  Progress moved(const Progress& now, double accel) const;
  double braking(const Progress& now, double firmness) const;
  double lead_at(double speed) const;
  bool can_brake(const Leg& leg, Progress now, double stop) const;

  double step_;
  double accel_;
  double jerk_;
  double firmest_;
  double lead_;  ///< It begins to brake this much early, for brakes that are slower than stated, s.
  double slack_;  ///< By which it would rather overrun a stop than brake harder, m.
};

}  // namespace wayfield::freespace
