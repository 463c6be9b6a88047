#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Never overtakes a queue against the traffic. A queue is a row of slow things that reaches back
/// from a line at which an earlier rule stops. It stays one while it gets going.
class QueueRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 1; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  struct Queue {
    Vec2 head;
    double seen_at = -kInfinity;  ///< When its line last said stop.
  };

  Queue queue_;
};

}  // namespace wayfield
