#pragma once

#include <span>

#include "localization/ndt_map.hpp"
#include "localization/symmetric.hpp"

namespace wayfield::ndt {

/// A shift along the map's axes, then a turn about them through the vehicle, times a lever: all six
/// are metres.
using Nudge = Vector<6>;

/// Points at a pose in a grid.
struct Placing {
  const Grid& grid;
  std::span<const Vec3> points;
  double lever;
  Pose3 pose;
};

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

/// What speaks for and against a pose. In the two matrices, a point counts as 1 in a direction that
/// takes it straight off its surface, and as 0 in one that slides it along.
struct Evidence {
  double near_share = 0.0;     ///< Of the points, those that have a cell.
  double fitting_share = 0.0;  ///< Those that lie on its surface.
  Matrix<6> near{};
  Matrix<6> fitting{};
};

Evidence evidence_for(const Placing& placing);

}  // namespace wayfield::ndt
