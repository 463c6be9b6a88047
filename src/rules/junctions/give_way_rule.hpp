#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Waits until the way across is free of all who have priority, by a gap that makes none of them
/// brake hard. The lane map and the lights say who has: the main road, the roundabout, traffic from
/// the right, or oncoming traffic.
class GiveWayRule final : public Rule {
 public:
  static constexpr int kMostFollowers = 8;  ///< That are named at one junction.

  std::size_t most_constraints(const Route& route) const override {
    return kMostFollowers * route.junctions.size();
  }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  double time_ = 0.0;
  double waited_ = 0.0;  ///< s for which it has given way at this line.
};

}  // namespace wayfield
