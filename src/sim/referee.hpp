#pragma once

#include <optional>
#include <vector>

#include "sim/bounds.hpp"
#include "sim/traffic.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// Judges a drive from the true states: contact, the road, the rules and the goal.
class Referee {
 public:
  /// The arguments outlive the referee.
  Referee(const Scenario& scenario, const Task& task, const RunConfig& config);

  /// Takes each cycle's truth in turn. Returns the outcome once there is one.
  std::optional<Outcome> judge(double time, const VehicleState& state, const Traffic& traffic);

  /// Judges along `route` from now on. It outlives the referee, or lasts until the next call.
  void follow(const Route& route);
  /// Takes the reason that the pilot last gave. To plan or drive a manoeuvre is not to be blocked,
  /// and to park or turn round may take the whole road.
  void hear(Reason reason);

  /// Takes the lights from `signals`, which last until the next call. Standing and the time taken
  /// no longer end the drive, since only the caller knows what holds the vehicle up.
  void leave_traffic_to_caller(std::span<const SignalState> signals) { given_signals_ = signals; }

  double clearance() const { return clearance_; }
  double clearance_to(std::span<const Object> objects, const VehicleState& state) const;
  const std::optional<Collision>& collision() const { return collision_; }
  const RuleBreaches& breaches() const { return breaches_; }
  const std::vector<double>& lap_times() const { return lap_times_; }

 private:
  void judge_contact(double time, const VehicleState& state, const Traffic& traffic);
  bool touched_on_the_way(const Pose2& pose, const Object& object,
                          const Pose2& object_before) const;
  bool leaves_road(const VehicleState& state);
  void count_breaches(double time, const VehicleState& state, FrenetPoint place);
  void time_lap(double time, double s);
  bool has_cause_to_wait(double time) const;
  SignalColour colour_at(const StopLine& line, double time) const;

  const Scenario& scenario_;
  const Task& task_;
  const RunConfig& config_;
  ConvexPolygon footprint_;
  const Route* route_ = nullptr;
  std::optional<Bounds> road_;
  std::optional<Bounds> free_space_;
  std::optional<std::span<const SignalState>> given_signals_;

  Pose2 last_pose_;
  std::vector<std::optional<Pose2>> last_actor_poses_;
  double progress_ = 0.0;
  double last_moving_;             ///< When the vehicle last moved, or had cause to wait.
  double last_motion_ = 0.0;       ///< The same, without the times when it had cause to wait.
  double halted_at_ = -kInfinity;  ///< The `s` of its front when it last stood.
  bool been_on_road_ = false;
  bool speeding_ = true;  ///< A start above the limit is not the planner's doing.
  bool wrong_way_ = true;

  double clearance_ = kInfinity;
  std::optional<Collision> collision_;
  RuleBreaches breaches_;
  std::vector<double> lap_times_;
  double lap_began_ = task_.start_time;
};

}  // namespace wayfield
