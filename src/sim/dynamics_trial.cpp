#include "sim/dynamics_trial.hpp"

#include <numeric>

namespace wayfield {
namespace {

/// Each input and then a constant, as a column with a row for each step.
using Regressors = std::array<std::vector<double>, LearnedDynamics::kInputs + 1>;

/// The least-squares fit of `targets` to the first rows, at every row. By Gram-Schmidt, which can
/// pass over an input that never varies.
std::vector<double> linear_fit(Regressors columns, const std::vector<double>& targets) {
  const auto product = [&](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.begin() + std::ssize(targets), b.begin(), 0.0);
  };
  const auto add = [](double scale, const std::vector<double>& from, std::vector<double>& to) {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] += scale * from[i];
  };
  std::vector<double> fitted(columns[0].size());
  for (std::size_t i = columns.size(); i-- > 0;) {
    const double power = product(columns[i], columns[i]);
    if (power < 1e-14) continue;
    add(product(columns[i], targets) / power, columns[i], fitted);
    for (std::size_t j = 0; j < i; ++j)
      add(-product(columns[i], columns[j]) / power, columns[i], columns[j]);
  }
  return fitted;
}

void sum_up(OutputTrial& trial, std::span<const double> linear) {
  const auto count = static_cast<double>(linear.size());
  for (std::size_t i = 0; i < linear.size(); ++i) {
    const double miss = trial.residual[i] - trial.mean[i];
    trial.nominal += square(trial.residual[i]);
    trial.linear += square(trial.residual[i] - linear[i]);
    trial.learned += square(miss);
    trial.inside += std::abs(miss) <= 2.0 * trial.sigma[i] ? 1.0 : 0.0;
  }
  for (double* error : {&trial.nominal, &trial.linear, &trial.learned})
    *error = std::sqrt(*error / count);
  trial.inside /= count;
}

}  // namespace

DynamicsTrial try_dynamics(const LearnedDynamics& model, std::span<const Transition> training,
                           std::span<const Transition> test) {
  Regressors columns;
  for (const std::span<const Transition> steps : {training, test}) {
    for (const Transition& step : steps) {
      const GpInput input = model.input_of(step.from, step.rates);
      for (int i = 0; i < LearnedDynamics::kInputs; ++i) columns[i].push_back(input[i]);
      columns.back().push_back(1.0);
    }
  }
  DynamicsTrial trials;
  for (int output = 0; output < LearnedDynamics::kOutputs; ++output) {
    OutputTrial& trial = trials[output];
    for (const Transition& step : test) {
      const GpInput input = model.input_of(step.from, step.rates);
      trial.residual.push_back(model.residual_of(step)[output]);
      trial.mean.push_back(model.correction(input)[output].value);
      trial.sigma.push_back(std::sqrt(model.variance(input)[output]));
    }
    std::vector<double> targets;
    for (const Transition& step : training) targets.push_back(model.residual_of(step)[output]);
    const std::vector<double> linear = linear_fit(columns, targets);
    sum_up(trial, std::span(linear).last(test.size()));
  }
  constexpr std::size_t kUnderWay = 2;  // Steps begin every half step.
  LearnedDynamics driven = model;
  for (std::size_t i = 0; i < test.size(); ++i) {
    if (i >= kUnderWay) {
      const Transition& ended = test[i - kUnderWay];
      driven.calibrate(model.input_of(ended.from, ended.rates), model.residual_of(ended));
    }
    const auto variances = driven.variance(model.input_of(test[i].from, test[i].rates));
    for (int output = 0; output < LearnedDynamics::kOutputs; ++output) {
      OutputTrial& trial = trials[output];
      if (square(trial.residual[i] - trial.mean[i]) <= 4.0 * variances[output])
        trial.inside_calibrated += 1.0 / test.size();
    }
  }
  return trials;
}

}  // namespace wayfield
