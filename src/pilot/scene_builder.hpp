#pragma once

#include <optional>
#include <vector>

#include "rules/rulebook.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// Keeps the vehicle's place on the route, and puts together each cycle's Scene.
class SceneBuilder {
 public:
  /// `rulebook` outlives it, and keeps its memory from one route to the next.
  SceneBuilder(const PilotConfig& config, Route route, Rulebook& rulebook);

  const Route& route() const { return route_; }
  std::size_t merged_objects() const { return predictor_.merged(); }
  const Scene& scene() const { return scene_; }
  double progress() const { return progress_; }

  void set_goal(const GoalPose& goal);
  /// For the scenes from now on. `tyres` outlives them.
  void set_delay(double delay) { vehicle_.actuator_delay = delay; }
  void set_grip(double grip, const TyreFit* tyres);

  /// The `s` of a vehicle that has moved on to `state`, or has been put there.
  double locate(const VehicleState& state);

  /// `ego` is the state expected after the actuators' delay; the objects are moved on to then.
  /// Driving along the line ends at `halt`, if the route does not end before.
  const Scene& build(const Observation& observation, const VehicleState& ego,
                     std::span<const Object> objects, double seen_ahead,
                     const LocalMap* map = nullptr, const Halt& halt = {});

 private:
  void pace_route();
  std::span<const Object> moved_on(std::span<const Object> objects, double age);

  Vehicle vehicle_;
  double wish_;
  double cruise_ = vehicle_.cruise_speed;
  double paced_grip_ = vehicle_.grip;  ///< That `speeds_` are for.
  Route route_;
  SpeedProfile speeds_;
  Predictor predictor_;
  Rulebook& rulebook_;
  std::vector<Constraint> constraints_;
  std::optional<Vec2> last_position_;
  double progress_ = 0.0;
  std::vector<Object> delayed_;
  std::vector<std::shared_ptr<const Term>> terms_;
  std::shared_ptr<const RoadEdges> free_space_;  ///< Null if it never manoeuvres.
  Halt route_end_;
  Scene scene_;
};

}  // namespace wayfield
