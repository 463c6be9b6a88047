#pragma once

#include "planners/field/potential_field.hpp"
#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// The potential field as a cost, with its Hessian projected to positive semidefinite.
class FieldTerm final : public Term {
 public:
  explicit FieldTerm(const PotentialField& field) : field_(field) {}

  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    const Vec2 along = at.along();
    const Vec2 across = at.across();
    field_.for_each_part(field_.step_at(at.time), at.place, [&](const PotentialField::Part& part) {
      const Vec2 gradient = part.by_s * along + part.by_d * across;
      model.add_cost(part.cost.value, part.cost.first, std::max(part.cost.second, 0.0),
                     {{Variable::kX, gradient.x}, {Variable::kY, gradient.y}});
    });
  }

 private:
  const PotentialField& field_;
};

}  // namespace wayfield
