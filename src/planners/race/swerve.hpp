#pragma once

#include "planners/race/stretch.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::race {

/// Finds the offsets from the racing line that lead through a corridor with the least loss of grip.
class Swerve {
 public:
  explicit Swerve(const Vehicle& vehicle);

  /// Writes `run.across`, from `start` on, for about the speeds of `free`. Returns the most by
  /// which it is outside the corridor, in metres. Does not allocate.
  double lay(const Stretch& stretch, const Traction& traction, const Run& free, Jet start,
             const PerStation<Interval>& corridor, Run& run);

 private:
  using Problem = Qp<4, 2>;

  const Vehicle& vehicle_;
  Problem problem_;
  QpSolver<4, 2> solver_;
  std::vector<Problem::Point> solution_;
};

}  // namespace wayfield::race
