#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Keeps out of oncoming lanes, unless the settings allow them, or a wrong-way driver who is nearly
/// there leaves no other room.
class LaneDirectionRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 1; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
