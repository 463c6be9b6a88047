#include "io/openscenario/conditions/condition.hpp"

namespace wayfield::openscenario {

EntityCheck read_collision(const Node& node, Context& context) {
  const Node target = node.choice();
  std::vector<int> others;
  if (target.name() == "EntityRef") {
    others = {context.entity(target)};
  } else if (target.name() == "ByType") {
    const char* attribute = target.has("type") ? "type" : "objectType";
    const int type = target.pick(attribute, {"miscellaneous", "vehicle", "pedestrian"});
    constexpr std::array kTypeOfKind{0, 1, 1, 2};
    const std::vector<Entity>& entities = context.stage().entities;
    for (int i = 0; i < std::ssize(entities); ++i) {
      if (kTypeOfKind[static_cast<int>(entities[i].kind)] == type) others.push_back(i);
    }
  } else {
    throw target.unsupported();
  }
  return [others](const Stage& stage, const Entity& entity) {
    return std::ranges::any_of(others,
                               [&](int index) { return entity.touches(stage.entities[index]); });
  };
}

}  // namespace wayfield::openscenario
