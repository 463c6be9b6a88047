#pragma once

#include <optional>
#include <string>
#include <vector>

#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/geometry/sketch.hpp"
#include "wayfield/pilot/decision.hpp"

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
};

struct Collision {
  int actor_id = 0;
  double time = 0.0;
  bool was_hit = false;  ///< The other party ran into the vehicle, and not the reverse.
};

/// Separate occasions on which a traffic rule was broken.
struct RuleBreaches {
  int speed_limit = 0;
  int red_light = 0;
  int stop_sign = 0;
  int lane_direction = 0;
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
};

}  // namespace wayfield
