#pragma once

#include <memory>
#include <optional>

#include "base/stopwatch.hpp"
#include "localization/deskew.hpp"
#include "perception/buffers.hpp"
#include "pilot/ego.hpp"
#include "pilot/handover.hpp"
#include "pilot/indicators.hpp"
#include "pilot/object_memory.hpp"
#include "pilot/pose_finder.hpp"
#include "pilot/scene_builder.hpp"
#include "pilot/watchdog.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/safety/supervisor.hpp"

namespace wayfield {

/// The stages, and what they keep from one cycle to the next. cycle.cpp has the way through them,
/// and blind_stop.cpp the way round them.
class Pilot::Stages {
 public:
  Stages(const PilotConfig& config, Route route);

  const Decision& step(const Observation& given);
  void watch(const Observation& given);

  void localize_in(const Cloud& map, const Pose3& guess);
  void set_route(Route route);
  void set_goal(const GoalPose& goal);

  const Fix* fix() const { return pose_finder_ ? &pose_finder_->fix() : nullptr; }
  const Route& route() const { return builder_->route(); }
  const Decision& decision() const { return decision_; }
  const PilotConfig& config() const { return config_; }
  const Scene& scene() const { return builder_->scene(); }
  PassengerStopRule& passenger_stops() { return rulebook_.passenger_stops(); }
  /// Whether the last decision was planned on the present route.
  bool is_planned() const { return planned_; }
  /// For how long the route's lane has been given up for missed, s.
  double missed_for() const { return missed_for_; }
  const Percept& percept() const { return percept_; }
  void draw(Sketch& sketch) const;

 private:
  static constexpr double kFirmBraking = 0.5;  ///< Of the hardest.

  bool is_manoeuvring() const { return handover_ && handover_->is_manoeuvring(); }
  std::unique_ptr<Planner> new_planner(const Route& route) const;
  void prepare_for_manoeuvres();
  /// Something else has driven.
  void let_go();

  void begin_cycle();
  Observation localize(Observation observation);
  Watchdog::Finding inspect(const Observation& observation);
  /// Puts the estimate in the observation. False if that is far from the route.
  bool estimate(Observation& observation);
  std::span<const Object> perceive(const Observation& observation);
  const Scene& predict(const Observation& observation, std::span<const Object> objects);
  /// Why what was perceived cannot be planned from; empty if it can.
  std::string_view doubt() const;
  /// Leaves no plan if there is an `objection`, or if it comes too late.
  void plan(const Scene& scene, std::string_view objection);
  void plan_motion(const Scene& scene);
  /// Sets the decision's trajectory. `least_brake` is for a stop in place of a missing plan.
  void supervise(const Scene& scene, double least_brake);
  const Decision& command(const Observation& observation);
  /// Gives those reasons first on which the caller has to act.
  void tell_of_rules();
  const Decision& end_cycle();

  /// For a cycle without a usable state.
  const Decision& stop_blind(const Observation& observation, Watchdog::Finding input);
  bool helps_to_stop(const Observation& observation) const;
  void stop_among_new_objects(const Observation& observation);
  void go_on_with_last_stop();
  const Trajectory& stop_after_last_cycle();

  PilotConfig config_;
  const Vehicle& vehicle_ = config_.vehicle;
  double period_ = config_.period;
  double firm_brake_ = kFirmBraking * vehicle_.max_brake;
  Deskewer deskewer_{config_.localization.deskew};
  std::optional<PoseFinder> pose_finder_;
  Watchdog watchdog_{config_.safety, period_};
  Ego ego_{config_};
  Perception perception_{config_.perception, {vehicle_.length, vehicle_.width, vehicle_.height}};
  ObjectMemory memory_{config_.safety.memory, Predictor::kMaxObjects, vehicle_.scale()};
  /// The published methods choose their own gaps, and so does a planner of the user's.
  Rulebook rulebook_{config_.planning.name() == "auto"};
  std::unique_ptr<SceneBuilder> builder_;
  std::unique_ptr<Planner> planner_ = new_planner(builder_->route());
  std::unique_ptr<Handover> handover_;  ///< Null until a route may need a manoeuvre.
  Supervisor supervisor_{config_.safety, vehicle_};
  Indicators indicators_{vehicle_, period_};

  Polyline path_ = with_capacity<Vec2>(Trajectory::kMaxSteps + 1);  ///< Of the last decision.
  Percept percept_;
  Plan plan_;
  Decision decision_;
  Cause last_cause_;  ///< The planner's or the supervisor's own.
  bool planned_ = false;
  bool at_rest_ = false;  ///< In this cycle.
  bool has_lidar_ = false;
  Stopwatch cycle_;
  Trajectory blind_stop_;
  double blind_for_ = 0.0;
  double missed_for_ = 0.0;
};

}  // namespace wayfield
