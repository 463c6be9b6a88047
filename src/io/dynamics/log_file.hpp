#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "vehicle/learned_dynamics.hpp"

namespace wayfield {

struct LogOptions {
  std::string columns;          ///< As in "speed=v:km/h,steer=5:deg".
  double steering_ratio = 1.0;  ///< Of the logged angle to the front wheels'.
  double step = 0.1;
};

/// A drive, cut into steps that do not overlap.
struct DriveLog {
  std::vector<Transition> steps;
  std::vector<double> times;       ///< Of each step's start, from the log's.
  std::vector<std::string> notes;  ///< How it was read, and what was left out.
};

/// Reads a table with a row for each moment. Channels may have rates of their own. Steps over a
/// gap, in reverse or at a crawl are left out. Throws InputError, also where the values cannot be
/// in the units that they were taken to be in.
DriveLog read_drive_log(const std::filesystem::path& path, const LogOptions& options,
                        const Vehicle& vehicle);

}  // namespace wayfield
