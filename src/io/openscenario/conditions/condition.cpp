#include "io/openscenario/conditions/condition.hpp"

namespace wayfield::openscenario {
namespace {

constexpr auto kChecks = std::to_array<std::pair<std::string_view, CheckReader*>>({
    {"SimulationTimeCondition", read_simulation_time},
    {"ParameterCondition", read_value_check},
    {"VariableCondition", read_value_check},
    {"StoryboardElementStateCondition", read_element_state},
});

constexpr auto kEntityChecks = std::to_array<std::pair<std::string_view, EntityCheckReader*>>({
    {"SpeedCondition", read_speed_check},
    {"RelativeSpeedCondition", read_relative_speed},
    {"AccelerationCondition", read_acceleration},
    {"AngleCondition", read_angle},
    {"TraveledDistanceCondition", read_travelled},
    {"StandStillCondition", read_stand_still},
    {"EndOfRoadCondition", read_end_of_road},
    {"OffroadCondition", read_off_road},
    {"DistanceCondition", read_distance},
    {"RelativeDistanceCondition", read_distance},
    {"ReachPositionCondition", read_reach_position},
    {"TimeHeadwayCondition", read_time_headway},
    {"TimeToCollisionCondition", read_time_to_collision},
    {"CollisionCondition", read_collision},
});

template <class Table>
auto read_by(const Table& table, const Node& node, Context& context) {
  for (const auto& [name, read] : table) {
    if (node.name() == name) return read(node, context);
  }
  throw node.unsupported();
}

}  // namespace

Check read_check(const Node& node, Context& context) { return read_by(kChecks, node, context); }

EntityCheck read_entity_check(const Node& node, Context& context) {
  return read_by(kEntityChecks, node, context);
}

}  // namespace wayfield::openscenario
