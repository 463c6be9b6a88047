#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Waits before a crossing for whoever is on it and has yet to pass the vehicle's track, and for
/// whoever comes up to it, unless at red. Where walkers go first, also for one who waits at the
/// kerb.
class CrossingRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override { return route.crossings.size(); }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
