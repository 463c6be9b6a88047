#pragma once

#include "planners/auto/speed/speed_plan.hpp"
#include "planners/auto/speed/speed_trials.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::autoplan {

/// Takes the steps out of a searched course, by one QP in distance, speed, acceleration and jerk
/// with the search's own preferences. Its bounds are the guarantees and comfort, widened only where
/// the search had to go beyond them. So it is always feasible, and gives up nothing of those.
class SpeedSmoother {
 public:
  explicit SpeedSmoother(const Vehicle& vehicle);

  /// How far it may move the course, m.
  double reach() const { return 0.5 * vehicle_.length; }

  /// `goal` is met at `goal_time`, or as nearly as `course` does. Does not allocate.
  void smooth(const SpeedTrials::Ground& ground, std::span<const Moment> moments, const Goal& goal,
              double goal_time, Course& course);

 private:
  using Problem = Qp<4, 2>;  // The smallest that the solver has; the last state and input are idle.

  void prefer(const SpeedTrials::Ground& ground, const Moment& moment, const Motion& motion,
              Problem::Stage& stage) const;
  void confine(const SpeedTrials::Ground& ground, const Moment& moment, const Motion& motion,
               Problem::Stage& stage) const;
  Interval clear_stretch(const SpeedTrials::Ground& ground, const Prices* traffic, double s) const;

  Vehicle vehicle_;
  Problem problem_{kMoments};
  QpSolver<4, 2> solver_{kMoments};
  std::vector<Problem::Point> solution_;
};

}  // namespace wayfield::autoplan
