#pragma once

#include "rules/stop_line.hpp"

namespace wayfield {

/// Where the vehicle and all whom earlier rules wait for have stood for `rules.patience`, takes it
/// that they wait too, and edges on. When one of them moves, the wait holds again.
class StandOffRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 0; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  struct StandOff {
    Interval times = Interval::none();  ///< For which it has lasted.
  };

  LineMemories<StandOff> stand_offs_;
};

}  // namespace wayfield
