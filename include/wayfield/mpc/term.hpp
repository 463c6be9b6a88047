#pragma once

#include <initializer_list>

#include "wayfield/scene/scene.hpp"
#include "wayfield/solver/qp.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {

/// One stage of the trajectory about which the problem is approximated.
struct OperatingPoint {
  int index = 0;
  bool last = false;
  double time = 0.0;  ///< From the start of the plan.
  VehicleState state;
  Rates rates;  ///< Of the step that starts here.
  Frame2 body;
  FrenetPoint place;
  LinePoint foot;  ///< The route's line at `place.s`.

  /// The gradients of `place.s` and `place.d` by position.
  Vec2 along() const { return foot.tangent / std::max(1.0 - foot.curvature * place.d, 0.3); }
  Vec2 across() const { return left_of(foot.tangent); }
};

struct Partial {
  Variable variable;
  double value;
};

/// The derivatives of a quantity at the operating point. Those left out are zero.
using Gradient = std::initializer_list<Partial>;

/// Collects the local model of one stage. Values are those at the operating point.
class StageModel {
 public:
  virtual ~StageModel() = default;

  /// Adds the cost f(q) of a quantity q, given f, its slope, and its curvature of at least zero.
  virtual void add_cost(double cost, double slope, double curvature, Gradient gradient) = 0;

  /// Demands `value <= 0`. A full stage keeps the rows that are nearest to being broken.
  virtual void add_limit(double value, Gradient gradient, Penalty penalty) = 0;

  /// Keeps a variable within `range`, as a hard constraint.
  virtual void bound(Variable variable, Interval range) = 0;

  void add_square(double weight, double value, Gradient gradient) {
    add_cost(weight * square(value), 2.0 * weight * value, 2.0 * weight, gradient);
  }
};

/// A cost or a constraint of the MPC problem.
class Term {
 public:
  virtual ~Term() = default;

  /// Called for every stage in order, once per iteration. Must not allocate or throw.
  virtual void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const = 0;
};

}  // namespace wayfield
