// Actions on parameters and variables. Only conditions see the change.

#include <fmt/core.h>

#include "base/text.hpp"
#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {

ActionPointer read_value_action(const Node& node, int /*actor*/, Context& context) {
  std::string& value = context.value(node, node.name() == "VariableAction");
  const Node kind = node.choice();
  if (kind.name() == "SetAction")
    return instant([&value, given = kind.text("value")](Stage&) { value = given; });
  if (kind.name() != "ModifyAction") throw kind.unsupported();
  const Node rule = kind.child("Rule").choice();
  const bool adds = rule.name() == "AddValue";
  if (!adds && rule.name() != "MultiplyByValue") throw rule.unsupported();
  return instant([&value, rule, adds, operand = rule.number("value")](Stage&) {
    const std::optional<double> number = parse_number(value);
    if (!number) throw rule.error(not_a_number(value));
    value = fmt::format("{}", adds ? *number + operand : *number * operand);
  });
}

}  // namespace wayfield::openscenario
