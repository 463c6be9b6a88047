#pragma once

#include <filesystem>

#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Reads a KITTI or nuScenes `.bin`, a PCD or a PLY file: every point, invalid ones too, in the
/// file's order. Throws InputError if the file is missing, cut off, malformed or holds no points.
Cloud read_cloud(const std::filesystem::path& path);

}  // namespace wayfield
