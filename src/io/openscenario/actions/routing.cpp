// Actions that choose an entity's way at junctions.

#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {

ActionPointer read_assign_route(const Node& node, int actor, Context& context) {
  return instant([actor, route = read_route(node.choice(), context)](
                     Stage& stage) { stage.entities[actor].itinerary = route(stage); },
                 actor);
}

ActionPointer read_acquire_position(const Node& node, int actor, Context& context) {
  return instant(
      [node, actor, position = read_position(node.child("Position"), context)](Stage& stage) {
        Entity& entity = stage.entities[actor];
        RoadPlace goal = place_of(position(stage), stage, node);
        if (!stage.roads.network().lane(goal.way.lane).is_driven(goal.way.forward))
          goal.way.forward = !goal.way.forward;
        entity.itinerary =
            stage.roads.itinerary(place_of({entity.pose, entity.place}, stage, node), goal);
        if (entity.itinerary.empty()) throw node.error("no road leads to the position");
      },
      actor);
}

}  // namespace wayfield::openscenario
