// Conditions on the clock, on parameters and on variables.

#include "io/openscenario/conditions/condition.hpp"

namespace wayfield::openscenario {

Check read_simulation_time(const Node& node, Context& /*context*/) {
  return [rule = Rule::on_numbers(node)](const Stage& stage) { return rule.holds(stage.time); };
}

Check read_value_check(const Node& node, Context& context) {
  const std::string& value = context.value(node, node.name() == "VariableCondition");
  return [&value, rule = Rule(node)](const Stage&) { return rule.holds(value); };
}

}  // namespace wayfield::openscenario
