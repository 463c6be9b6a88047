// Actions that move nothing. Each leaves a note that it has no effect.

#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {
namespace {

ActionPointer without_effect(int actor, const char* note, Context& context) {
  context.notes.emplace(note);
  return instant([](Stage&) {}, actor);
}

}  // namespace

ActionPointer read_environment(const Node& node, int actor, Context& context) {
  return context.read_entry(node.choice(), "Environment", [&](const Node& environment) {
    environment.find("TimeOfDay").pass_over();
    environment.find("Weather").pass_over();
    const Node road = environment.find("RoadCondition");
    road.pass_over();
    if (road && road.number("frictionScaleFactor") != 1.0)
      throw road.error("a frictionScaleFactor other than 1 is not supported");
    return without_effect(actor, "Daylight and weather have no effect on the simulated sensors.",
                          context);
  });
}

ActionPointer read_appearance(const Node& node, int actor, Context& context) {
  node.pass_over();
  return without_effect(actor, "Lamps and animations have no effect on the simulated sensors.",
                        context);
}

ActionPointer read_controller_action(const Node& node, int actor, Context& context) {
  if (actor != context.ego) throw node.error("a controller is supported only for the ego vehicle");
  for (const Node& part : node.children()) {
    if (part.name() != "OverrideControllerValueAction") continue;
    for (const Node& control : part.children()) {
      if (control.flag("active")) throw control.unsupported();
    }
  }
  node.pass_over();
  return without_effect(
      actor, "Wayfield drives from the start, whenever the file activates a controller.", context);
}

}  // namespace wayfield::openscenario
