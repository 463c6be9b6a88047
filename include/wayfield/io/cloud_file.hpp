#pragma once

#include <filesystem>

#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Reads a KITTI or nuScenes `.bin`, a PCD or a PLY file: every point, invalid ones too, in the
/// file's order, and their times if it has such as make sense. Throws InputError if the file is
/// missing, cut off, malformed or holds no points.
Cloud read_cloud(const std::filesystem::path& path);

/// As `read_cloud`, but a file with no bytes or no points is an empty scan, as a covered lidar
/// gives.
Cloud read_scan(const std::filesystem::path& path);

/// Writes x, y and z in the cloud's own frame. The data is binary; or text, if floats would be too
/// coarse for it. Throws InputError.
void write_pcd(const std::filesystem::path& path, const Cloud& cloud);

}  // namespace wayfield
