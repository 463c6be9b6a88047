#include "io/openscenario/story/trigger.hpp"

namespace wayfield::openscenario {

Trigger::Condition::Condition(const Node& node, Context& context)
    : edge_(static_cast<Edge>(
          node.pick("conditionEdge", {"none", "rising", "falling", "risingOrFalling"}, kNone))),
      delay_(node.number_or("delay", 0.0, {0.0, limits::kDuration})) {
  const Node kind = node.choice();
  if (kind.name() == "ByValueCondition") {
    check_ = read_check(kind.choice(), context);
    return;
  }
  if (kind.name() != "ByEntityCondition") throw kind.unsupported();
  const Node triggering = kind.child("TriggeringEntities");
  needs_all_ = triggering.pick("triggeringEntitiesRule", {"any", "all"}) == 1;
  for (const Node& each : triggering.children("EntityRef"))
    entities.push_back(context.entity(each));
  if (entities.empty()) throw triggering.error("<TriggeringEntities> names no entity");
  entity_check_ = read_entity_check(kind.child("EntityCondition").choice(), context);
}

bool Trigger::Condition::look(const Stage& stage) {
  if (check_) return check_(stage);
  std::vector<int> met;
  for (const int index : entities) {
    const Entity& entity = stage.entities[index];
    if (entity.present && entity_check_(stage, entity)) met.push_back(index);
  }
  if (met.size() < (needs_all_ ? entities.size() : 1)) return false;
  met_by = std::move(met);
  return true;
}

bool Trigger::Condition::holds(const Stage& stage) {
  const bool now = look(stage);
  const bool has_changed = before_.value_or(now) != now;
  before_ = now;
  const bool value =
      edge_ == kNone ? now : has_changed && (edge_ == kEither || now == (edge_ == kRising));
  if (value != (changes_.empty() ? delayed_ : changes_.back().second))
    changes_.emplace_back(stage.time + delay_, value);
  if (!changes_.empty() && changes_.front().first <= stage.time + 1e-6) {
    delayed_ = changes_.front().second;
    changes_.pop_front();
  }
  return delayed_;
}

void Trigger::Condition::reset() {
  before_.reset();
  changes_.clear();
  delayed_ = false;
}

Trigger::Trigger(const Node& node, Context& context) {
  for (const Node& group : node.children("ConditionGroup")) {
    std::vector<Condition> conditions;
    for (const Node& condition : group.children("Condition"))
      conditions.emplace_back(condition, context);
    if (!conditions.empty()) groups_.push_back(std::move(conditions));
  }
}

bool Trigger::fires(const Stage& stage) {
  bool any = false;
  for (std::vector<Condition>& group : groups_) {
    bool all = true;
    for (Condition& condition : group) all = condition.holds(stage) && all;
    if (!all) continue;
    if (!any) triggering_.clear();
    any = true;
    for (const Condition& condition : group)
      triggering_.insert(condition.met_by.begin(), condition.met_by.end());
  }
  return any;
}

void Trigger::reset() {
  for (std::vector<Condition>& group : groups_) std::ranges::for_each(group, &Condition::reset);
}

std::set<int> Trigger::candidates() const {
  std::set<int> all;
  for (const std::vector<Condition>& group : groups_) {
    for (const Condition& condition : group)
      all.insert(condition.entities.begin(), condition.entities.end());
  }
  return all;
}

}  // namespace wayfield::openscenario
