#include "learning/grnn.hpp"

#include <algorithm>
#include <cmath>

namespace wayfield {

double grnn_estimate(std::span<const GrnnSample> samples, double bandwidth, double input) {
  constexpr double kNegligible = 12.0;  // An exponent.
  const auto exponent = [&](const GrnnSample& sample) {
    const double apart = (sample.input - input) / bandwidth;
    return 0.5 * apart * apart;
  };
  const auto after = std::ranges::lower_bound(samples, input, {}, &GrnnSample::input);
  // Counted from the nearest sample's, the activations cannot all underflow.
  const double least = std::min(exponent(after == samples.end() ? samples.back() : *after),
                                exponent(after == samples.begin() ? *after : *(after - 1)));
  double sum = 0.0;
  double total = 0.0;
  const auto activate = [&](const GrnnSample& sample) {
    const double excess = exponent(sample) - least;
    if (excess > kNegligible) return false;
    const double activation = sample.weight * std::exp(-excess);
    sum += activation * sample.target;
    total += activation;
    return true;
  };
  for (auto at = after; at != samples.end() && activate(*at);) ++at;
  for (auto at = after; at != samples.begin() && activate(*(at - 1));) --at;
  return sum / total;
}

}  // namespace wayfield
