#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "wayfield/geometry/pose.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// The scans of a robot's front laser.
struct LaserLog {
  struct Scan {
    std::size_t line = 0;
    /// s, of the measurement and of its logging. NaN if the line has none.
    double stamp = 0.0;
    double logged = 0.0;
    Pose2 world_from_laser;
    Fan fan;
    std::vector<float> ranges;
  };

  std::vector<Scan> scans;  ///< At least one.
  Pose2 robot_from_laser;
  /// Of the robot, m and m/s, where the log states them.
  std::optional<double> length;
  std::optional<double> width;
  std::optional<double> top_speed;
  bool cut_off = false;
  std::vector<std::string> notes;
};

/// Whether a plain file begins as a CARMEN log does, gzipped or not. Throws InputError if its
/// packing is damaged there.
bool is_carmen_log(const std::filesystem::path& path);

/// Takes the lines ROBOTLASER1, or else FLASER, or else RAWLASER1 with the ODOM before each. Throws
/// InputError.
LaserLog read_carmen_log(const std::filesystem::path& path);

}  // namespace wayfield
