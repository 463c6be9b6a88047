#pragma once

#include "io/openscenario/conditions/condition.hpp"

namespace wayfield::openscenario {

/// Fires when all conditions of any one group hold.
class Trigger {
 public:
  Trigger() = default;
  /// `node` may be empty.
  Trigger(const Node& node, Context& context);

  bool empty() const { return groups_.empty(); }
  /// Asks every condition. Call it at most once a step.
  bool fires(const Stage& stage);
  /// Forgets earlier steps.
  void reset();

  /// The entities that its conditions look at,
  std::set<int> candidates() const;
  /// and those among them for which it last fired.
  const std::set<int>& triggering() const { return triggering_; }

 private:
  class Condition {
   public:
    Condition(const Node& node, Context& context);
    bool holds(const Stage& stage);
    void reset();

    std::vector<int> entities;
    std::vector<int> met_by;  ///< When it last held.

   private:
    enum Edge { kNone, kRising, kFalling, kEither };

    bool look(const Stage& stage);

    Check check_;
    EntityCheck entity_check_;
    bool needs_all_ = false;
    Edge edge_;
    double delay_;

    std::optional<bool> before_;
    std::deque<std::pair<double, bool>> changes_;  ///< With the times at which they take effect.
    bool delayed_ = false;
  };

  std::vector<std::vector<Condition>> groups_;
  std::set<int> triggering_;
};

}  // namespace wayfield::openscenario
