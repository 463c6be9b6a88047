#pragma once

#include <cmath>

#include "wayfield/learning/gaussian_process.hpp"

namespace wayfield::gp {

/// On the diagonal of the inducing points' correlation, which keeps it positive definite.
inline constexpr double kJitter = 1e-6;

/// Throws InputError.
const GpPrior& checked(const GpPrior& prior);

inline bool is_finite(const GpPrior& prior, const GpSample& sample) {
  double total = sample.target;
  for (int i = 0; i < prior.inputs; ++i) total += sample.input[i];
  return std::isfinite(total);
}

/// The squared-exponential kernel over the square of the signal.
inline double correlation(const GpPrior& prior, const GpInput& a, const GpInput& b) {
  double distance = 0.0;
  for (int i = 0; i < prior.inputs; ++i) {
    const double apart = (a[i] - b[i]) / prior.length[i];
    distance += apart * apart;
  }
  return std::exp(-0.5 * distance);
}

/// The trend's basis functions at one input: the offset and the slopes, times a window.
struct Trend {
  Trend(const GpPrior& prior, const GpInput& input) {
    if (prior.trend == 0.0) return;
    constexpr double kWidth = 2.5;  // The window is 0.996 at one reach, 0.77 at two, 0.05 at three.
    double exponent = 0.0;
    terms[0] = prior.trend;
    for (int i = 0; i < prior.inputs; ++i) {
      const double place =
          std::fmax(-1e3, std::fmin((input[i] - prior.centre[i]) / prior.reach[i], 1e3));
      const double x = place / kWidth;
      const double fifth = x * x * x * x * x;
      exponent += fifth * x;
      fading[i] = -6.0 * fifth / (kWidth * prior.reach[i]);
      terms[i + 1] = prior.trend * place;
    }
    window = std::exp(-exponent);
    for (double& term : terms) term *= window;
  }

  double dot(const Trend& other) const {
    double total = 0.0;
    for (std::size_t i = 0; i < terms.size(); ++i) total += terms[i] * other.terms[i];
    return total;
  }

  /// Where the trend has faded, nothing is known of it, and that counts as variance.
  double faded_variance(const GpPrior& prior) const {
    return (1.0 - window * window) * prior.trend * prior.trend;
  }

  std::array<double, kMaxGpInputs + 1> terms{};
  double window = 0.0;
  GpInput fading{};  ///< The gradient of the window's logarithm.
};

}  // namespace wayfield::gp
