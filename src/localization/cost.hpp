#pragma once

#include "localization/pairing.hpp"

namespace wayfield::ndt {

Pose3 nudged(const Pose3& pose, const Nudge& nudge, double lever);

/// The sum of the points' costs, each from 0 in the middle of its cell's distribution to a bound
/// far from it or in no cell. Derivatives are by a `Nudge`; the curvature is Gauss and Newton's.
struct Cost {
  double value = 0.0;
  Nudge gradient{};
  Matrix<6> curvature{};
};

Cost cost_of(const Placing& placing);

/// Steps downhill until a step is shorter than `tolerance`, in metres, or `most_steps` are taken.
Pose3 descend(Placing placing, double tolerance, int most_steps);

}  // namespace wayfield::ndt
