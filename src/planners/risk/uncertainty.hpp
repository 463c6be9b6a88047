#pragma once

#include <vector>

#include "planners/risk/learning_bicycle.hpp"
#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::risk {

/// The `z` that a standard normal variable exceeds with this chance, of at most a half.
double normal_quantile(double chance);

/// The covariance of the state at each step of a plan, equation (26). The vehicle is taken to steer
/// and brake against its errors as the tracking controller does, since it plans anew each cycle.
class Uncertainty {
 public:
  Uncertainty(const Vehicle& vehicle, double step, int steps);

  /// Drives `model` from `start` with the inputs that `plan` has from `since` on. The mean goes to
  /// `mean`. Does not allocate.
  void propagate(const LearningBicycle& model, const VehicleState& start, const Trajectory& plan,
                 double since, Trajectory& mean);

  /// The standard deviation, at a stage, of a quantity with this gradient.
  double spread(int stage, Gradient gradient) const;

 private:
  using Matrix = std::array<StateVector, kStateCount>;

  Matrix with_feedback(const VehicleState& state, const StepJacobian& jacobian) const;

  Vehicle vehicle_;
  double step_;
  std::vector<Matrix> covariances_;
};

/// Equation (30): turns every limit of some terms into a chance constraint, by drawing it in by a
/// quantile of the limited quantity's spread. Their costs pass unchanged.
class ChanceTerm final : public Term {
 public:
  /// Each limit may be broken with the chance `violation`. `uncertainty` outlives the term.
  ChanceTerm(const Uncertainty& uncertainty, double violation)
      : uncertainty_(uncertainty), quantile_(normal_quantile(violation)) {}

  /// `term` outlives this one. Its limits are drawn in by at most `most`, in their own unit: a
  /// model that knows little would else leave no room between two opposite limits.
  void include(const Term& term, double most) { terms_.emplace_back(&term, most); }

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  const Uncertainty& uncertainty_;
  double quantile_;
  std::vector<std::pair<const Term*, double>> terms_;
};

}  // namespace wayfield::risk
