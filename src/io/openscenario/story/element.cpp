#include "io/openscenario/story/element.hpp"

namespace wayfield::openscenario {

void Element::advance(Stage& stage, double step) {
  if (progress_->state != Progress::kRunning) return;
  for (Element& child : children_) child.advance(stage, step);
  for (Part& part : parts_) part.action->advance(stage, step);
}

void Element::settle(Stage& stage, Element* parent, const std::set<int>& triggering) {
  if (is_complete()) return;
  if (stop_trigger_.fires(stage) || most_runs_ == 0) {
    stop(stage);
    return;
  }
  if (progress_->state == Progress::kStandby) {
    if (!may_start(stage, parent)) return;
    start(stage, triggering);
  }
  const bool is_act = progress_->kind == Progress::kAct;
  for (Element& child : children_)
    child.settle(stage, this, is_act ? start_trigger_.triggering() : triggering);
  if (progress_->ticks[Progress::kStart] == stage.tick) return;  // It runs for a step at least.
  const auto any_is = [&](Action::State state) {
    return std::ranges::any_of(parts_,
                               [&](const Part& part) { return part.action->state() == state; });
  };
  if (!std::ranges::all_of(children_, &Element::is_complete) || any_is(Action::State::kRunning))
    return;
  pass(any_is(Action::State::kStopped) ? Progress::kStop : Progress::kEnd,
       runs_ < most_runs_ ? Progress::kStandby : Progress::kComplete, stage);
}

bool Element::may_start(Stage& stage, Element* parent) {
  if (!start_trigger_.empty() && !start_trigger_.fires(stage)) return false;
  if (priority_ == kParallel) return true;
  for (Element& other : parent->children_) {
    if (other.progress_->state != Progress::kRunning) continue;
    if (priority_ == kSkip) {
      pass(Progress::kSkip, Progress::kStandby, stage);
      return false;
    }
    other.stop(stage);
  }
  return true;
}

void Element::start(Stage& stage, const std::set<int>& triggering) {
  ++runs_;
  pass(Progress::kStart, Progress::kRunning, stage);
  for (Element& child : children_) child.reset();
  for (Part& part : parts_) {
    if (!part.only_if_triggering || triggering.contains(part.action->actor_index()))
      part.action->begin(stage);
  }
}

void Element::stop(Stage& stage) {
  if (is_complete()) return;
  for (Element& child : children_) child.stop(stage);
  for (Part& part : parts_) part.action->stop(stage);
  pass(Progress::kStop, Progress::kComplete, stage);
}

void Element::reset() {
  runs_ = 0;
  progress_->state = Progress::kStandby;
  start_trigger_.reset();
  for (Element& child : children_) child.reset();
}

void Element::pass(Progress::Transition transition, Progress::State state, const Stage& stage) {
  ++progress_->counts[transition];
  progress_->ticks[transition] = stage.tick;
  progress_->state = state;
}

}  // namespace wayfield::openscenario
