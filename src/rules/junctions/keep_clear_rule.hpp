#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Does not enter a junction or a crossing in which it would come to rest in others' way: behind a
/// queue, or at the line of an earlier rule.
class KeepClearRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 2; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;
};

}  // namespace wayfield
