#pragma once

#include <fmt/core.h>

#include <string>

#include "wayfield/sim/run.hpp"

namespace wayfield::testing {

/// What a passenger would complain of; empty if nothing.
inline std::string complaints_of(const Metrics& metrics) {
  std::string text;
  if (metrics.outcome != Outcome::kGoal)
    text += fmt::format(" {} at {:.1f} s;", name_of(metrics.outcome), metrics.duration);
  if (metrics.interventions > 0) text += fmt::format(" {} interventions;", metrics.interventions);
  const auto& [speed, light, sign, lane] = metrics.breaches;
  if (speed + light + sign + lane > 0)
    text +=
        fmt::format(" breaches: speed {}, light {}, sign {}, lane {};", speed, light, sign, lane);
  const ComfortPeaks& peaks = metrics.comfort;
  if (!peaks.within_bounds()) {
    text +=
        fmt::format(" accel {:.1f}, brake {:.1f}, lateral {:.1f}, jerk {:.1f}, yaw rate {:.2f};",
                    peaks.accel, peaks.brake, peaks.lateral, peaks.jerk_along, peaks.yaw_rate);
  }
  return text;
}

}  // namespace wayfield::testing
