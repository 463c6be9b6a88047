#pragma once

#include "io/openscenario/reading/places.hpp"

namespace wayfield::openscenario {

/// Something that a scenario does, to one entity or to none. It may be begun again once it is over.
class Action {
 public:
  /// What it has of its entity while it runs. Another action that takes the same stops it.
  enum Control { kNothing = 0, kSpeed = 1, kSteering = 2, kBoth = 3 };
  enum class State { kIdle, kRunning, kEnded, kStopped };

  explicit Action(int actor = -1, Control control = kNothing) : actor_(actor), control_(control) {}
  Action(const Action&) = delete;
  Action& operator=(const Action&) = delete;
  virtual ~Action() = default;

  int actor_index() const { return actor_; }
  State state() const { return state_; }
  bool moves_its_actor() const { return control_ != kNothing; }

  void begin(Stage& stage);
  /// These two do nothing unless it is running.
  void advance(Stage& stage, double step);
  void stop(Stage& stage);

 protected:
  Entity& actor(Stage& stage) const { return stage.entities[actor_]; }

 private:
  /// These two return whether it has done its work. `run` comes before the entities move.
  virtual bool start(Stage& stage) = 0;
  virtual bool run(Stage& /*stage*/, double /*step*/) { return true; }
  /// However it ends.
  virtual void let_go(Stage& /*stage*/) {}
  void end(Stage& stage, State state);

  int actor_;
  Control control_;
  State state_ = State::kIdle;
};

inline constexpr Interval kSpeeds{-200.0, 200.0};  // m/s

using ActionPointer = std::unique_ptr<Action>;

/// One that is over as soon as it has begun.
ActionPointer instant(std::function<void(Stage&)> work, int actor = -1);

/// Of a <PrivateAction> for `actor`, or of a <GlobalAction> with a negative one. Refuses a kind
/// that is not in the table of action.cpp.
ActionPointer read_action(const Node& node, int actor, Context& context);

using ActionReader = ActionPointer(const Node& node, int actor, Context& context);
ActionReader read_teleport, read_entity_action, read_speed, read_longitudinal_distance,
    read_synchronize, read_lane_change, read_lane_offset, read_lateral_distance,
    read_follow_trajectory, read_assign_route, read_acquire_position, read_value_action,
    read_environment, read_appearance, read_controller_action;

}  // namespace wayfield::openscenario
