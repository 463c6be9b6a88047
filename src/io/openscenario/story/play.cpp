#include "io/openscenario/story/play.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/openscenario/reading/entities.hpp"

namespace wayfield::openscenario {
namespace {

constexpr double kEpilogue = 10.0;  // s after the stories, in a file without a stop trigger.

struct InitialAction {
  ActionPointer action;
  std::vector<int> needs;  ///< The entities that it refers to.
  bool places = false;
};

/// The standard gives initial actions no order. An entity is placed first, and all its actions come
/// before those that refer to it, where that can be.
std::vector<ActionPointer> in_order(std::vector<InitialAction> pending, std::size_t entities) {
  std::ranges::stable_sort(pending, {}, [](const InitialAction& each) { return !each.places; });
  std::vector<std::vector<std::size_t>> of_entity(entities);
  for (std::size_t i = 0; i < pending.size(); ++i) {
    if (const int actor = pending[i].action->actor_index(); actor >= 0)
      of_entity[actor].push_back(i);
  }
  std::vector<ActionPointer> ordered;
  const std::function<void(int)> take_all_of = [&](int entity) {
    for (const std::size_t i : std::exchange(of_entity[entity], {})) {
      std::ranges::for_each(pending[i].needs, std::cref(take_all_of));
      ordered.push_back(std::move(pending[i].action));
    }
  };
  for (std::size_t entity = 0; entity < entities; ++entity) take_all_of(static_cast<int>(entity));
  for (InitialAction& global : pending) {
    if (global.action) ordered.push_back(std::move(global.action));
  }
  return ordered;
}

}  // namespace

Play::Play(const Source& source) : stage_(source.network), context_(source, stage_) {
  const Node& root = context_.root();
  root.child("FileHeader").pass_over();
  root.find("CatalogLocations").pass_over();
  const Node roads = root.find("RoadNetwork");
  for (const char* name : {"LogicFile", "SceneGraphFile", "UsedArea"}) roads.find(name).pass_over();
  roads.find("TrafficSignals");  // An empty one asks for nothing.
  root.find("MonitorDeclarations");
  stage_.parameters = root.parameters();
  read_variables();
  read_entities(root.child("Entities"), context_);

  const Node storyboard = root.child("Storyboard");
  const Node init = storyboard.child("Init");
  initialise(init.child("Actions"));
  for (const Node& story : storyboard.children("Story"))
    stories_.push_back(Element::read_story(story, context_));
  stop_trigger_ = Trigger(storyboard.find("StopTrigger"), context_);
  if (stop_trigger_.empty()) {
    context_.notes.insert(fmt::format(
        "The storyboard has no stop trigger: it ends {} s after its stories.", kEpilogue));
  }
  for (const auto& work : context_.afterwards) work();
  root.refuse_unread();

  for (const ActionPointer& action : initial_) action->begin(stage_);
  if (!ego().present) throw init.error(fmt::format("<Init> does not place '{}'", ego().name));
  for (Entity& entity : stage_.entities)
    entity.velocity = entity.speed * direction(entity.pose.yaw);
  settle();
}

void Play::read_variables() {
  for (const Node& node :
       context_.root().find("VariableDeclarations").children("VariableDeclaration")) {
    const std::string value = node.text("value");
    check_type(node, "variableType", value);
    if (!stage_.variables.emplace(node.key("name"), value).second)
      throw node.error(fmt::format("the variable '{}' is declared twice", node.key("name")));
  }
}

void Play::initialise(const Node& actions) {
  std::vector<InitialAction> pending;
  const auto add = [&](const Node& node, int actor) {
    context_.referred.clear();
    ActionPointer action = read_action(node, actor, context_);
    pending.push_back({std::move(action), context_.referred, bool{node.find("TeleportAction")}});
  };
  for (const Node& node : actions.children()) {
    if (node.name() != "Private") {
      add(node, -1);
      continue;
    }
    const int actor = context_.entity(node);
    for (const Node& each : node.children("PrivateAction")) add(each, actor);
  }
  initial_ = in_order(std::move(pending), stage_.entities.size());
}

void Play::step(double duration, const std::optional<Driven>& driven) {
  std::vector<std::pair<Vec2, double>> before;
  before.reserve(stage_.entities.size());
  for (const Entity& entity : stage_.entities)
    before.emplace_back(entity.pose.position, entity.speed);
  for (const ActionPointer& action : initial_) action->advance(stage_, duration);
  for (Element& story : stories_) story.advance(stage_, duration);
  for (int i = 0; i < std::ssize(before); ++i) {
    Entity& entity = stage_.entities[i];
    if (!entity.present) continue;
    if (!entity.has_moved) stage_.carry(entity, entity.speed * duration);
    if (driven && i == context_.ego) {
      stage_.put(entity, {driven->pose});
      entity.speed = driven->speed;
      if (entity.path) entity.path_s = entity.path->project(entity.pose.position, entity.path_s).s;
    }
    stage_.record(entity, before[i].first, before[i].second, duration);
  }
  stage_.time += duration;
  ++stage_.tick;
  settle();
}

void Play::settle() {
  for (Element& story : stories_) story.settle(stage_);
  if (!std::ranges::all_of(stories_, &Element::is_complete)) stories_ran_until_ = stage_.time;
  const bool ends = stop_trigger_.empty() ? stage_.time >= stories_ran_until_ + kEpilogue
                                          : stop_trigger_.fires(stage_);
  is_over_ = is_over_ || ends;
}

}  // namespace wayfield::openscenario
