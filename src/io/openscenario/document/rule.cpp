#include "io/openscenario/document/rule.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/text.hpp"

namespace wayfield::openscenario {

Rule::Rule(const Node& node)
    : kind_(static_cast<Kind>(node.pick("rule", {"equalTo", "notEqualTo", "greaterThan",
                                                 "greaterOrEqual", "lessThan", "lessOrEqual"}))),
      text_(node.text("value")),
      number_(parse_number(text_)) {}

Rule Rule::on_numbers(const Node& node) {
  node.number("value");
  return Rule(node);
}

bool Rule::accepts(double difference) const {
  constexpr double kRounding = 1e-9;
  const bool equal = std::abs(difference) <= kRounding;
  if (equal) return kind_ == kEqual || kind_ == kGreaterOrEqual || kind_ == kLessOrEqual;
  if (kind_ == kEqual || kind_ == kNotEqual) return kind_ == kNotEqual;
  return (difference > 0.0) == (kind_ == kGreater || kind_ == kGreaterOrEqual);
}

bool Rule::holds(double other) const { return accepts(other - number_.value_or(0.0)); }

bool Rule::holds(const std::string& other) const {
  if (const std::optional<double> number = parse_number(other); number && number_)
    return holds(*number);
  const std::optional<bool> truth = parse_switch(other);
  if (truth && truth == parse_switch(text_)) return accepts(0.0);
  return accepts(other.compare(text_));
}

void check_type(const Node& declaration, const char* type, const std::string& value) {
  enum { kString, kDateTime, kBoolean, kDouble, kInt, kInteger };
  const int kind = declaration.pick(type, {"string", "dateTime", "boolean", "double", "int",
                                           "integer", "unsignedInt", "unsignedShort"});
  const std::optional<double> number = parse_number(value);
  const bool suits = kind < kBoolean || (kind == kBoolean && parse_switch(value).has_value()) ||
                     (kind == kDouble && number) ||
                     (kind >= kInt && number && *number == std::round(*number) &&
                      (kind <= kInteger || *number >= 0.0));
  if (suits) return;
  throw declaration.error(fmt::format("'{}' is '{}', which is not of the type {}",
                                      declaration.key("name"), value, declaration.text(type)));
}

}  // namespace wayfield::openscenario
