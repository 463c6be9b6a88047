#include "io/openscenario/story/element.hpp"

namespace wayfield::openscenario {
namespace {

int most_runs_in(const Node& node) {
  return static_cast<int>(
      std::min(node.number_or("maximumExecutionCount", 1.0, {0.0, kInfinity}), 1e9));
}

}  // namespace

Element::Element(const Node& node, Progress::Kind kind, const Element* parent, Context& context)
    : progress_(&context.stage().progress.emplace_back(Progress{
          kind,
          (parent != nullptr ? parent->progress_->path : "") + "::" + node.text("name", "")})) {
  node.spend(progress_->path.size() / 16);
}

Element Element::read_story(const Node& node, Context& context) {
  const Node scoped = node.declared();
  Element story(scoped, Progress::kStory, nullptr, context);
  for (const Node& act : scoped.children("Act")) story.add_act(act, context);
  return story;
}

void Element::add_act(const Node& node, Context& context) {
  Element act(node, Progress::kAct, this, context);
  act.start_trigger_ = Trigger(node.find("StartTrigger"), context);
  act.stop_trigger_ = Trigger(node.find("StopTrigger"), context);
  for (const Node& group : node.children("ManeuverGroup")) act.add_group(group, context);
  children_.push_back(std::move(act));
}

void Element::add_group(const Node& node, Context& context) {
  Element group(node, Progress::kGroup, this, context);
  group.most_runs_ = most_runs_in(node);
  const Node actors = node.child("Actors");
  Cast cast;
  for (const Node& each : actors.children("EntityRef")) cast.named.insert(context.entity(each));
  if (actors.flag("selectTriggeringEntities")) cast.if_triggering = start_trigger_.candidates();
  for (const Node& each : node.children()) {
    if (each.identity() == actors.identity()) continue;
    group.children_.push_back(context.read_entry(each, "Maneuver", [&](const Node& entry) {
      Element maneuver(entry, Progress::kManeuver, &group, context);
      for (const Node& event : entry.children("Event")) maneuver.add_event(event, cast, context);
      return maneuver;
    }));
  }
  children_.push_back(std::move(group));
}

void Element::add_event(const Node& node, const Cast& cast, Context& context) {
  Element event(node, Progress::kEvent, this, context);
  event.most_runs_ = most_runs_in(node);
  event.priority_ = static_cast<Priority>(std::min<int>(
      node.pick("priority", {"parallel", "skip", "override", "overwrite"}), kOverride));
  event.start_trigger_ = Trigger(node.find("StartTrigger"), context);
  for (const Node& action : node.children("Action")) event.add_action(action, cast, context);
  children_.push_back(std::move(event));
}

void Element::add_action(const Node& node, const Cast& cast, Context& context) {
  Element action(node, Progress::kAction, this, context);
  const Node kind = node.choice();
  if (kind.name() == "PrivateAction") {
    std::set<int> actors = cast.if_triggering;
    actors.insert(cast.named.begin(), cast.named.end());
    if (actors.empty()) throw kind.error("a private action, and its group has no actor");
    for (const int actor : actors)
      action.parts_.push_back({read_action(kind, actor, context), !cast.named.contains(actor)});
    if (actors.contains(context.ego) && action.parts_[0].action->moves_its_actor()) {
      context.notes.emplace(
          "The story's actions on the ego vehicle give Wayfield its way and its top speed, no "
          "more.");
    }
  } else {
    action.parts_.push_back({read_action(kind, -1, context)});
  }
  children_.push_back(std::move(action));
}

}  // namespace wayfield::openscenario
