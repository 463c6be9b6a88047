#pragma once

#include "planners/auto/ranking.hpp"
#include "planners/auto/road_table.hpp"

namespace wayfield::autoplan {

/// The longitudinal half of a manoeuvre: an acceleration to aim for in each stretch of time.
struct SpeedPlan {
  /// The moment at which each stretch ends.
  static constexpr std::array<int, 8> kEnds{3, 6, 10, 15, 20, 25, 30, kMoments};

  std::array<double, kEnds.size()> accels{};
  double rank = kInfinity;
  Score score;
  double goal_time = kInfinity;  ///< When it meets the goal, or all but meets it.

  static int first_moment(int stretch) { return stretch == 0 ? 1 : kEnds[stretch - 1] + 1; }
  static double duration(int stretch) {
    return (kEnds[stretch] - first_moment(stretch) + 1) * kMomentStep;
  }

  double accel_at(double time) const {
    std::size_t stretch = 0;
    while (stretch + 1 < kEnds.size() && time >= kEnds[stretch] * kMomentStep) ++stretch;
    return accels[stretch];
  }
};

/// The motion along a path at one moment. The acceleration changes evenly up to the next.
struct Motion {
  double s = 0.0;
  double speed = 0.0;
  double accel = 0.0;
};

using Course = std::array<Motion, kMoments + 1>;

/// The accelerations that drive about as `course` does.
inline auto accels_of(const Course& course) {
  std::array<double, SpeedPlan::kEnds.size()> accels{};
  for (int stretch = 0; stretch < std::ssize(accels); ++stretch) {
    const int first = SpeedPlan::first_moment(stretch);
    const int last = SpeedPlan::kEnds[stretch];
    for (int moment = first; moment <= last; ++moment)
      accels[stretch] += course[moment].accel / (last - first + 1);
  }
  return accels;
}

}  // namespace wayfield::autoplan
