#pragma once

#include "planners/auto/path/path_map.hpp"
#include "planners/auto/speed/speed_plan.hpp"

namespace wayfield::autoplan {

/// The accelerations that the search tries for one stretch of time.
struct Actions {
  static constexpr int kCount = 20;
  static constexpr int kAsBefore = 0;
  static constexpr int kSlowing = 1;  ///< As hard as comfort allows.
  static constexpr int kExact = 7;  ///< The first so many aim at something, and the rest are steps.

  struct Question {
    const Vehicle& vehicle;
    const PathMap& map;
    const Pace& pace;
    Motion from;
    double time;  ///< At which the stretch begins.
    double duration;
    double wish;     ///< The speed wished for at its end.
    double before;   ///< The last plan's action.
    bool as_before;  ///< It has followed the last plan so far.
    bool seeks_goal;
    bool hurried;
  };

  explicit Actions(const Question& question);

  std::array<float, kCount> accels;
  /// Whether each differs from those before it.
  std::array<int, kCount> is_new;
};

}  // namespace wayfield::autoplan
