#pragma once

#include <span>

namespace wayfield {

struct GrnnSample {
  double input = 0.0;
  double target = 0.0;
  double weight = 1.0;  ///< Positive.
};

/// A general regression neural network of one input: the mean of the targets, weighted by Gaussians
/// whose standard deviation is `bandwidth`. Far from all samples it gives the nearest. `samples`
/// are in order of input, and there is at least one.
double grnn_estimate(std::span<const GrnnSample> samples, double bandwidth, double input);

}  // namespace wayfield
