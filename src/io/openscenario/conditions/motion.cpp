// Conditions on how an entity moves, and has moved.

#include "io/openscenario/conditions/condition.hpp"

namespace wayfield::openscenario {
namespace {

/// The axis in the entity's frame that `direction` names, if any.
std::optional<Vec2> axis_in(const Node& node) {
  if (!node.has("direction")) return std::nullopt;
  return node.pick("direction", {"longitudinal", "lateral"}) == 0 ? Vec2{1.0, 0.0} : Vec2{0.0, 1.0};
}

EntityCheck lasts(const Node& node, double Entity::*duration) {
  return [duration, least = node.number("duration")](const Stage&, const Entity& entity) {
    return entity.*duration > 0.0 && entity.*duration >= least - 1e-9;
  };
}

}  // namespace

EntityCheck read_speed_check(const Node& node, Context& /*context*/) {
  return [rule = Rule::on_numbers(node), axis = axis_in(node)](const Stage&, const Entity& entity) {
    return rule.holds(axis ? dot(Frame2::at(entity.pose).rotate(*axis), entity.velocity)
                           : entity.speed);
  };
}

EntityCheck read_relative_speed(const Node& node, Context& context) {
  return [rule = Rule::on_numbers(node), axis = axis_in(node), index = context.entity(node)](
             const Stage& stage, const Entity& entity) {
    const Entity& other = stage.entities[index];
    return other.present && rule.holds(axis ? dot(Frame2::at(entity.pose).rotate(*axis),
                                                  entity.velocity - other.velocity)
                                            : entity.speed - other.speed);
  };
}

EntityCheck read_acceleration(const Node& node, Context& /*context*/) {
  node.pick("direction", {"longitudinal"}, 0);
  return [rule = Rule::on_numbers(node)](const Stage&, const Entity& entity) {
    return rule.holds(entity.accel);
  };
}

EntityCheck read_angle(const Node& node, Context& /*context*/) {
  node.pick("angleType", {"heading"});
  const bool to_road = node.pick("coordinateSystem", {"world", "road", "lane"}, 0) > 0;
  return [to_road, angle = node.number("angle"), tolerance = node.number("angleTolerance")](
             const Stage& stage, const Entity& entity) {
    double heading = entity.pose.yaw;
    if (to_road && !entity.place) return false;
    if (to_road) heading -= stage.roads.road_of(*entity.place).at(entity.place->s).pose.yaw;
    return std::abs(wrap_angle(heading - angle)) <= tolerance;
  };
}

EntityCheck read_travelled(const Node& node, Context& /*context*/) {
  return [least = node.number("value")](const Stage&, const Entity& entity) {
    return entity.travelled >= least - 1e-9;
  };
}

EntityCheck read_stand_still(const Node& node, Context& /*context*/) {
  return lasts(node, &Entity::standing);
}

EntityCheck read_end_of_road(const Node& node, Context& /*context*/) {
  return lasts(node, &Entity::at_road_end);
}

EntityCheck read_off_road(const Node& node, Context& /*context*/) {
  return lasts(node, &Entity::off_road);
}

}  // namespace wayfield::openscenario
