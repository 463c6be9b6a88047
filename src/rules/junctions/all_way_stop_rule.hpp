#pragma once

#include "rules/junctions/approach.hpp"

namespace wayfield {

/// Where all must stop, lets those go first who were at their lines or in the junction when the
/// vehicle came to rest. StopSignRule makes it stop.
class AllWayStopRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override { return route.junctions.size(); }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  struct Order {
    bool is_settled = false;  ///< The vehicle has stopped, so nobody else can be before it.
    std::array<int, 16> earlier{};
    std::size_t count = 0;

    bool has(int id) const { return std::count(earlier.begin(), earlier.begin() + count, id) > 0; }
  };

  LineMemories<Order> orders_;
};

}  // namespace wayfield
