#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Thins a cloud to the first point in each cube of a grid. It keeps measured points, not means.
class VoxelFilter {
 public:
  static constexpr std::uint32_t kDropped = ~0U;

  /// `size` is a cube's side, m. Throws InputError unless it is positive.
  explicit VoxelFilter(double size);

  /// The result has the same mounting, and is valid until the next call. Invalid points are
  /// dropped, as are those over a million cubes away.
  CloudView thin(const CloudView& cloud);

  /// For each point of the last cloud, the index of the one kept in its cube, or `kDropped`.
  std::span<const std::uint32_t> kept_for() const { return std::span(kept_for_).first(count_); }

 private:
  float per_metre_;
  std::size_t count_ = 0;
  std::vector<std::uint32_t> table_;
  std::vector<std::uint64_t> cubes_;
  std::vector<Point> kept_;
  std::vector<std::uint32_t> kept_for_;
};

}  // namespace wayfield
