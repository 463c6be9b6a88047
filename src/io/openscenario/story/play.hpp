#pragma once

#include "io/openscenario/story/element.hpp"

namespace wayfield::openscenario {

/// One showing of a scenario, from its start. It throws InputError for what cannot be played.
class Play {
 public:
  static constexpr double kStep = 0.05;  // s. The longest that `step` should be given.

  /// The ego vehicle, where something other than the scenario has moved it.
  struct Driven {
    Pose2 pose;  ///< Of its reference point.
    double speed = 0.0;
  };

  /// `source` outlives it.
  explicit Play(const Source& source);

  const Stage& stage() const { return stage_; }
  int ego_index() const { return context_.ego; }
  const Entity& ego() const { return stage_.entities[context_.ego]; }
  /// What was assumed.
  const std::set<std::string>& notes() const { return context_.notes; }
  bool is_over() const { return is_over_; }

  /// Without `driven`, the ego vehicle is passive: it does what the file says, like any other.
  void step(double duration, const std::optional<Driven>& driven = {});

 private:
  void read_variables();
  void initialise(const Node& actions);
  void settle();

  Stage stage_;
  Context context_;
  std::vector<ActionPointer> initial_;
  std::vector<Element> stories_;
  Trigger stop_trigger_;
  double stories_ran_until_ = 0.0;
  bool is_over_ = false;
};

}  // namespace wayfield::openscenario
