#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Keeps out of oncoming lanes, unless the settings allow them.
class LaneDirectionRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 1; }

  void apply(const Situation& now, std::vector<Constraint>& constraints) override {
    if (!now.rules.use_oncoming_lanes)
      constraints.push_back(
          {.kind = Constraint::Kind::kOwnSide, .cause = {Reason::kLaneDirection}});
  }
};

}  // namespace wayfield
