#pragma once

#include <limits>
#include <ostream>
#include <span>
#include <string>

#include "report/frames_report.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// What a pilot made of recorded frames, as summary.json and a report. Memory is bounded: every
/// frame goes to the summary at once, and the report's share is thinned as it grows.
class FrameLog {
 public:
  struct Frame {
    std::string name;
    std::span<const std::string> files;
    std::span<const std::string> label_files;
    double time = 0.0;
    VehicleState state;
  };

  static constexpr std::size_t kBudget = LayerLog::kBudget;

  /// `summary` outlives the log.
  FrameLog(const PilotConfig& config, std::ostream& summary, std::size_t budget = kBudget);

  /// `decision` is that of the pilot's last step.
  void add(const Frame& frame, const Pilot& pilot, const Decision& decision);

  /// What the report draws behind every frame.
  Sketch& backdrop() { return run_.backdrop; }

  /// Ends the summary with the scenario's notes, and returns the text of report.html.
  std::string finish(Scenario scenario);

 private:
  void thin();

  std::ostream& summary_;
  std::size_t budget_;
  Run run_;
  FrameList shown_;
  double start_time_ = std::numeric_limits<double>::quiet_NaN();
  std::size_t frames_ = 0;
  std::size_t bytes_ = 0;
  std::size_t frame_stride_ = 1;
  bool few_points_ = false;
};

}  // namespace wayfield
