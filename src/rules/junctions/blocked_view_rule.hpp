#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Where something tall hides a lane that has priority, and one who came out from behind it would
/// leave no gap, creeps on until the lane can be seen or is reached. Where the sensors' range hides
/// it, comes up to the line slowly.
class BlockedViewRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override {
    return 2 * route.junctions.size();
  }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
