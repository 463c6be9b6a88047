#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Before a turn, lets a cyclist by who rides beside the vehicle, or is coming up, on that side. It
/// needs no cycle lane in the map.
class CyclistRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override { return route.junctions.size(); }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
