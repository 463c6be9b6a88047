#pragma once

#include "typed.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::python {

/// The settings that a user gave, and what they come to. It never changes.
class Config {
 public:
  explicit Config(std::vector<Assignment> given = {});
  /// The fewest settings that come to `values`.
  static Config describing(RunConfig values);
  /// Python's None stands for the defaults.
  static const Config& or_default(const Config* config);

  const std::vector<Assignment>& given() const { return given_; }
  const RunConfig& values() const { return values_; }
  const Vehicle& vehicle() const { return values_.pilot.vehicle; }
  /// A dict of every value, made on first use.
  const nb::object& by_name() const;

 private:
  std::vector<Assignment> given_;
  RunConfig values_;
  mutable nb::object by_name_;
};

}  // namespace wayfield::python
