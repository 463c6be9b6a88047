// Actions that put an entity somewhere, or take it away.

#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {

ActionPointer read_teleport(const Node& node, int actor, Context& context) {
  const Position position = read_position(node.child("Position"), context);
  const bool is_ego = actor == context.ego;
  return instant(
      [=](Stage& stage) {
        if (is_ego && stage.tick > 0)
          throw node.error("the ego vehicle cannot be teleported once it drives");
        Entity& entity = stage.entities[actor];
        stage.put(entity, position(stage));
        if (entity.path) entity.path_s = entity.path->project_anywhere(entity.pose.position).s;
      },
      actor);
}

ActionPointer read_entity_action(const Node& node, int /*actor*/, Context& context) {
  const int index = context.entity(node);
  const Node kind = node.choice();
  if (kind.name() == "AddEntityAction") return read_teleport(kind, index, context);
  if (kind.name() != "DeleteEntityAction") throw kind.unsupported();
  if (index == context.ego) throw kind.error("the ego vehicle cannot be deleted");
  return instant([index](Stage& stage) { stage.entities[index].present = false; }, index);
}

}  // namespace wayfield::openscenario
