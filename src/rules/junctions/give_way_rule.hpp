#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Waits until the way across is free of all who have priority, by a gap that makes none of them
/// brake hard. The lane map and the lights say who has: the main road, the roundabout, traffic from
/// the right, or oncoming traffic.
class GiveWayRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override { return route.junctions.size(); }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
