#pragma once

#include <optional>
#include <string>
#include <vector>

#include "wayfield/base/settings.hpp"
#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/geometry/sketch.hpp"
#include "wayfield/pilot/decision.hpp"
#include "wayfield/road/signal.hpp"

namespace wayfield {

enum class Outcome { kGoal, kTimeout, kBlocked, kCollision, kOffRoad };

/// "goal", "timeout", "blocked", "collision" or "off_road".
std::string_view name_of(Outcome outcome);

/// One cycle of a drive: the true state, and what the pilot made of it.
struct Cycle {
  double time = 0.0;
  VehicleState state;
  Command command;
  Status status = Status::kDriving;
  std::string_view reason;
  StageTimes ms;
  double clearance = kInfinity;  ///< Between the footprint and the nearest actor, m.
  Sketch sketch;                 ///< Empty unless the run was asked to draw.

  struct Localized {
    Pose2 pose;  ///< The one that the pilot went by.
    double score = 0.0;
    bool converged = false;
  };
  std::optional<Localized> localized;  ///< Set if the pilot found its own pose.
  Cause cause;
  bool beyond_comfort = false;
  NamedCosts costs;
  int merged_objects = 0;
  Gear gear = Gear::kForward;  ///< Of the command.
  Indicator indicator = Indicator::kOff;
  bool hazard_lights = false;
  std::optional<std::vector<SignalState>> signals;  ///< Those of `Simulation::set_traffic`.

  /// Takes over all that a decision says of itself.
  void explain(const Decision& decision) {
    status = decision.status;
    reason = decision.reason;
    ms = decision.ms;
    cause = decision.cause;
    beyond_comfort = decision.beyond_comfort;
    costs = decision.costs;
    merged_objects = decision.merged_objects;
    indicator = decision.indicator;
    hazard_lights = decision.hazard_lights;
  }
};

struct Collision {
  int actor_id = 0;
  double time = 0.0;
  bool was_hit = false;        ///< The other party ran into the vehicle, and not the reverse.
  double closing_speed = 0.0;  ///< Between the two, along the vehicle's axis, m/s.
};

/// Separate occasions on which a traffic rule was broken.
struct RuleBreaches {
  int speed_limit = 0;
  int red_light = 0;
  int stop_sign = 0;
  int lane_direction = 0;
};

/// The greatest values along a smoothed trace, in SI units.
struct ComfortPeaks {
  double accel = 0.0;
  double brake = 0.0;
  double lateral = 0.0;
  double jerk_along = 0.0;
  double jerk = 0.0;  ///< Along and across together.
  double yaw_rate = 0.0;
  double yaw_accel = 0.0;

  /// Those of the nuPlan benchmark.
  static constexpr ComfortPeaks bounds() { return {2.40, 4.05, 4.89, 4.13, 8.37, 0.95, 1.93}; }

  bool within_bounds() const {
    const ComfortPeaks most = bounds();
    return accel <= most.accel && brake <= most.brake && lateral <= most.lateral &&
           jerk_along <= most.jerk_along && jerk <= most.jerk && yaw_rate <= most.yaw_rate &&
           yaw_accel <= most.yaw_accel;
  }
};

/// The figures of a drive, or of a run's drives together.
struct Metrics {
  Outcome outcome = Outcome::kTimeout;
  double duration = 0.0;
  double distance = 0.0;
  double min_clearance = kInfinity;
  int interventions = 0;
  double rms_jerk = 0.0;  ///< Longitudinal and lateral together, m/s^3.
  double rms_steer_rate = 0.0;
  double max_lateral_accel = 0.0;
  double cycle_ms_mean = 0.0;
  double cycle_ms_p99 = 0.0;
  double cycle_ms_max = 0.0;
  RuleBreaches breaches;
  std::optional<Collision> collision;
  ComfortPeaks comfort;
  int gear_changes = 0;           ///< Times that the direction of travel turned round.
  std::vector<double> lap_times;  ///< s, of each that was finished on an endless route.
};

/// One task, driven. The last cycle holds the state in which the drive ended.
struct Drive {
  int task_id = 0;
  std::vector<Cycle> cycles;
  Metrics metrics;
};

/// A scenario, driven: a drive per task.
struct Run {
  std::string planner;
  std::string sense;
  std::string predict;
  std::string vehicle;  ///< The preset's name, such as "commonroad2".
  int seed = 0;
  double period = 0.1;
  ConvexPolygon footprint;
  std::vector<Drive> drives;
  Metrics metrics;
  Sketch backdrop;  ///< Layers that are the same in every cycle.
  std::string profile = "default";
  /// Those that a profile governs, as they were in effect.
  std::vector<Assignment> profile_settings;
};

}  // namespace wayfield
