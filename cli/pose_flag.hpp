#pragma once

#include <string_view>

#include "wayfield/geometry/pose3.hpp"

namespace wayfield::cli {

struct PoseFlag {
  Pose3 pose;
  bool height_known = true;  ///< False if Z was 'auto'.
};

/// From "X,Y,Z" or "X,Y,Z,ROLL,PITCH,YAW", with angles in radians unless they end in "deg". Throws
/// InputError, naming `flag`.
PoseFlag parse_pose(std::string_view flag, std::string_view text);

}  // namespace wayfield::cli
