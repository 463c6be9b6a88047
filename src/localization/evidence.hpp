#pragma once

#include "localization/pairing.hpp"

namespace wayfield::ndt {

/// What speaks for and against a pose. In the two matrices, a point counts as 1 for a `Nudge` that
/// takes it straight off its surface, and as 0 for one that slides it along.
struct Evidence {
  double near_share = 0.0;     ///< Of the points, those that have a cell.
  double fitting_share = 0.0;  ///< Those that lie on its surface.
  Matrix<6> near{};
  Matrix<6> fitting{};
  double strays = 0.0;  ///< Points that stand where the map shows bare ground.
  /// The mean square of how far a unit turn moves the points. It is small about a corridor's
  /// length.
  Matrix<3> swing{};
};

/// `placing` is in the map's finest grid.
Evidence evidence_for(const Map& map, const Placing& placing);

}  // namespace wayfield::ndt
