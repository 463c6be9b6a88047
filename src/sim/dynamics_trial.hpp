#pragma once

#include <span>
#include <vector>

#include "vehicle/learned_dynamics.hpp"

namespace wayfield {

/// How one output of a learned model does on steps that it has not seen.
struct OutputTrial {
  // For each step.
  std::vector<double> residual;  ///< The measurement less the nominal model.
  std::vector<double> mean;      ///< What the model expected that to be.
  std::vector<double> sigma;

  // Root mean square errors.
  double nominal = 0.0;
  double linear = 0.0;  ///< With a least-squares correction that is linear in the model's inputs.
  double learned = 0.0;
  double inside = 0.0;             ///< The share of the residuals within two sigma of the mean.
  double inside_calibrated = 0.0;  ///< The same, with sigma scaled by the steps that had ended.
};

using DynamicsTrial = std::array<OutputTrial, LearnedDynamics::kOutputs>;

/// `model` was fitted to `training`. `test` is not empty.
DynamicsTrial try_dynamics(const LearnedDynamics& model, std::span<const Transition> training,
                           std::span<const Transition> test);

/// Holds out a fifth of `count` steps, in four blocks, since neighbouring steps are nearly alike.
inline bool is_held_out(std::size_t index, std::size_t count) {
  return 20 * index / count % 5 == 2;
}

}  // namespace wayfield
