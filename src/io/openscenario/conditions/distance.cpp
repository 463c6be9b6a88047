// Conditions on the distance or the time to another entity, or to a position.

#include "io/openscenario/conditions/condition.hpp"
#include "io/openscenario/stage/gap.hpp"

namespace wayfield::openscenario {
namespace {

/// Judges an entity beside another.
using PairCheck = std::function<bool(const Stage&, const Entity&, const Entity&)>;

/// Towards what `holder` names: a position, or else an entity.
EntityCheck towards(const Node& holder, const Gauge& gauge, Context& context, PairCheck judge) {
  if (const Node position = holder.find("Position")) {
    return [check = std::move(judge), by_road = gauge.along_road,
            place = read_position(position, context)](const Stage& stage, const Entity& entity) {
      Spot spot = place(stage);
      if (by_road && !spot.place) spot.place = stage.roads.locate(spot.pose, entity.place);
      return check(stage, entity, point_at(spot));
    };
  }
  const Node named = holder.find("EntityRef");
  return [check = std::move(judge), index = context.entity(named ? named : holder)](
             const Stage& stage, const Entity& entity) {
    return stage.entities[index].present && check(stage, entity, stage.entities[index]);
  };
}

Gauge gauge_in(const Node& node) {
  node.pick("routingAlgorithm", {"undefined", "assignedRoute"}, 0);
  return Gauge(node);
}

}  // namespace

EntityCheck read_distance(const Node& node, Context& context) {
  const Gauge gauge = gauge_in(node);
  return towards(node, gauge, context,
                 [gauge, rule = Rule::on_numbers(node)](const Stage& stage, const Entity& entity,
                                                        const Entity& other) {
                   return rule.holds(gauge.distance(stage, entity, other));
                 });
}

EntityCheck read_reach_position(const Node& node, Context& context) {
  return [place = read_position(node.child("Position"), context),
          tolerance = node.number("tolerance")](const Stage& stage, const Entity& entity) {
    return norm(place(stage).pose.position - entity.pose.position) <= tolerance;
  };
}

/// It has no value, and never holds, while the entity stands or the other is behind it.
EntityCheck read_time_headway(const Node& node, Context& context) {
  const Gauge gauge = gauge_in(node);
  Gauge ahead = gauge;
  ahead.direction = Gauge::kLongitudinal;
  return towards(node, gauge, context,
                 [=, rule = Rule::on_numbers(node)](const Stage& stage, const Entity& entity,
                                                    const Entity& other) {
                   return entity.speed * ahead.offsets(stage, entity, other).middle() > 0.0 &&
                          rule.holds(gauge.distance(stage, entity, other) / std::abs(entity.speed));
                 });
}

/// It has no value, and never holds, unless the distance shrinks.
EntityCheck read_time_to_collision(const Node& node, Context& context) {
  const Gauge gauge = gauge_in(node);
  return towards(
      node.child("TimeToCollisionConditionTarget"), gauge, context,
      [gauge, rule = Rule::on_numbers(node)](const Stage& stage, Entity entity, Entity other) {
        constexpr double kMoment = 1e-3;  // s
        const double distance = gauge.distance(stage, entity, other);
        for (Entity* each : {&entity, &other}) each->pose.position += kMoment * each->velocity;
        const double closing = (distance - gauge.distance(stage, entity, other)) / kMoment;
        return distance == 0.0 ? rule.holds(0.0) : closing > 1e-6 && rule.holds(distance / closing);
      });
}

}  // namespace wayfield::openscenario
