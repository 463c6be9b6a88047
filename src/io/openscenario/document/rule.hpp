#pragma once

#include "io/openscenario/document/node.hpp"

namespace wayfield::openscenario {

/// An element's `rule` and `value`: a test of some other value.
class Rule {
 public:
  explicit Rule(const Node& node);
  /// Refuses a value that is no number.
  static Rule on_numbers(const Node& node);

  bool holds(double other) const;
  /// Compares as numbers, or else as truth values, or else as text.
  bool holds(const std::string& other) const;

 private:
  enum Kind { kEqual, kNotEqual, kGreater, kGreaterOrEqual, kLess, kLessOrEqual };

  bool accepts(double difference) const;

  Kind kind_;
  std::string text_;
  std::optional<double> number_;
};

/// Refuses a value that does not suit the type that the attribute `type` of `declaration` names.
void check_type(const Node& declaration, const char* type, const std::string& value);

}  // namespace wayfield::openscenario
