#pragma once

#include <string>
#include <vector>

#include "wayfield/report/report.hpp"

namespace wayfield {

/// Recorded lidar frames, which were not driven.
struct FrameList {
  std::vector<std::string> names;
  /// They were only matched to a map, and the status `kOverruled` marks a failure.
  bool only_matched = false;
};

/// As `run_report`. The cycles of the run's one drive are the frames, and its metrics mean nothing.
std::string frames_report(const Scenario& scenario, const Run& run, const FrameList& frames);

}  // namespace wayfield
