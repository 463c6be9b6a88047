#pragma once

#include <string>
#include <vector>

#include "report/layer_log.hpp"
#include "wayfield/report/report.hpp"

namespace wayfield {

/// Recorded lidar frames, which were not driven.
struct FrameList {
  std::vector<std::string> names;
  /// They were only matched to a map, and the status `kOverruled` marks a failure.
  bool only_matched = false;
};

/// As `run_report`, with `layers` in place of the run's sketches. With `frames`, the cycles of the
/// run's one drive are those, and its metrics mean nothing.
std::string frames_report(const Scenario& scenario, const Run& run, const LayerLog& layers,
                          const FrameList& frames = {});

}  // namespace wayfield
