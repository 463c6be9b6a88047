#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Waits behind a queue, and never overtakes it. `RoadUsers` says who is in one.
class QueueRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 2; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
