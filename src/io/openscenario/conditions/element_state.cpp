#include <fmt/core.h>

#include <utility>

#include "io/openscenario/conditions/condition.hpp"

namespace wayfield::openscenario {
namespace {

const Progress& element_named(const Node& node, const Stage& stage) {
  const int kind = node.pick("storyboardElementType",
                             {"story", "act", "maneuverGroup", "maneuver", "event", "action"});
  const std::string name = node.text("storyboardElementRef");
  const std::string ending = "::" + name;
  const Progress* found = nullptr;
  node.spend(stage.progress.size() / 16);
  for (const Progress& progress : stage.progress) {
    if (progress.kind != kind || !progress.path.ends_with(ending)) continue;
    if (found != nullptr)
      throw node.error(
          fmt::format("'{}' names several elements; put its parent's name and :: first", name));
    found = &progress;
  }
  if (found != nullptr) return *found;
  throw node.error(fmt::format("there is no {} '{}'", node.text("storyboardElementType"), name));
}

}  // namespace

Check read_element_state(const Node& node, Context& context) {
  constexpr int kTransitions = 4;
  const int state =
      node.pick("state", {"startTransition", "endTransition", "stopTransition", "skipTransition",
                          "standbyState", "runningState", "completeState"});
  // The element may come later in the file.
  node.pass_over("storyboardElementType");
  node.pass_over("storyboardElementRef");
  const auto element = std::make_shared<const Progress*>();
  context.afterwards.emplace_back(
      [node, element, &context] { *element = &element_named(node, context.stage()); });
  if (state >= kTransitions)
    return [=](const Stage&) { return (*element)->state == state - kTransitions; };
  // A transition is seen once: in its own step or, by a condition that was asked before, the next.
  return [=, seen = 0](const Stage& stage) mutable {
    const Progress& progress = **element;
    return std::exchange(seen, progress.counts[state]) != progress.counts[state] &&
           progress.ticks[state] >= stage.tick - 1;
  };
}

}  // namespace wayfield::openscenario
