#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "wayfield/geometry/pose3.hpp"

namespace wayfield {

/// The rows of a file of poses. docs/localization.md lists the forms.
struct PoseList {
  std::vector<Pose3> poses;
  std::vector<double> times;   ///< One per pose, as written; or empty.
  std::vector<double> frames;  ///< Likewise, the numbers of their scans.
  bool matrices = false;       ///< Whether the rows were matrices, as KITTI's are.
  std::string note;            ///< How the columns were read.
};

/// `angle_unit` is "rad" or "deg"; if empty, the header's or else radians. Throws InputError.
PoseList read_poses(const std::filesystem::path& path, const std::string& angle_unit = {});

/// The camera-from-lidar transform `Tr` of a KITTI calib.txt. Throws InputError.
Pose3 read_kitti_calibration(const std::filesystem::path& path);

/// A table that `read_poses` reads.
std::string poses_csv(const std::vector<Pose3>& poses);

}  // namespace wayfield
