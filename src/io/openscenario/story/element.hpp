#pragma once

#include "io/openscenario/actions/action.hpp"
#include "io/openscenario/story/trigger.hpp"

namespace wayfield::openscenario {

/// A story, or anything in one down to an action. It runs until all its parts are complete.
class Element {
 public:
  static Element read_story(const Node& node, Context& context);

  bool is_complete() const { return progress_->state == Progress::kComplete; }

  /// Lets its running actions act for one step.
  void advance(Stage& stage, double step);
  /// Ends what is done, and starts what is triggered. Call it once a step.
  void settle(Stage& stage) { settle(stage, nullptr, {}); }

 private:
  enum Priority { kParallel, kSkip, kOverride };

  /// Who does a manoeuvre group's private actions.
  struct Cast {
    std::set<int> named;
    std::set<int> if_triggering;
  };

  struct Part {
    ActionPointer action;
    bool only_if_triggering = false;
  };

  Element(const Node& node, Progress::Kind kind, const Element* parent, Context& context);
  void add_act(const Node& node, Context& context);
  void add_group(const Node& node, Context& context);
  void add_event(const Node& node, const Cast& cast, Context& context);
  void add_action(const Node& node, const Cast& cast, Context& context);

  void settle(Stage& stage, Element* parent, const std::set<int>& triggering);
  bool may_start(Stage& stage, Element* parent);
  void start(Stage& stage, const std::set<int>& triggering);
  void stop(Stage& stage);
  void reset();
  void pass(Progress::Transition transition, Progress::State state, const Stage& stage);

  Progress* progress_;
  std::vector<Element> children_;
  std::vector<Part> parts_;  ///< Of an action: one for each actor.
  Trigger start_trigger_;
  Trigger stop_trigger_;
  Priority priority_ = kParallel;
  int most_runs_ = 1;
  int runs_ = 0;
};

}  // namespace wayfield::openscenario
