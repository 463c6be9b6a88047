#pragma once

#include "rules/rule.hpp"

namespace wayfield {

/// Slows for the far corner of a tall thing that stands by a street, such as a parked van, from
/// behind which someone may run out.
class BlindCornerRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return kMostCorners; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  static constexpr std::size_t kMostCorners = 8;  ///< The nearest are kept.
};

}  // namespace wayfield
