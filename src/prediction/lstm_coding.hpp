#pragma once

// What the network's inputs and outputs mean. python/wayfield/predictor/network.py does the same,
// and a change to either needs a new format version.

#include <span>

#include "prediction/velocity_log.hpp"

namespace wayfield::lstm {

inline constexpr int kFormatVersion = 1;
inline constexpr int kSteps = History::kLength / 2;
inline constexpr int kFeatures = 13;
inline constexpr int kKnots = 17;  ///< Half a second apart, from now.
inline constexpr int kOutputs = 2 * kKnots;

/// The road user ahead.
struct Leader {
  const History* history = nullptr;
  double gap = 0.0;  ///< Between the centres, along the follower's course.
};

/// Writes `kSteps` times `kFeatures` numbers, relative to the recent velocity.
void encode(const History& history, Leader leader, std::span<float> features);

/// Continues `forecast` from its first frame, unless the outputs are not finite.
void decode(const History& history, std::span<const float> outputs, Forecast& forecast);

}  // namespace wayfield::lstm
