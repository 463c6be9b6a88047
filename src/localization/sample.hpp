#pragma once

#include <span>
#include <vector>

#include "perception/voxels.hpp"

namespace wayfield::ndt {

/// The few points of a scan that are matched: spread evenly through space, and in an order in which
/// the first so many are spread evenly too.
class Sample {
 public:
  /// `cell` is the side of the map's finest cells.
  explicit Sample(double cell);

  /// Looks at a bounded number of points, however large the clouds are. Does not allocate.
  void draw_from(std::span<const CloudView> clouds);

  /// In the vehicle's frame.
  std::span<const Vec3> points(std::size_t most = ~0U) const {
    return std::span(points_).first(std::min(most, points_.size()));
  }

  /// The points' typical distance, by which turns are weighed against shifts.
  double lever() const { return lever_; }

 private:
  double cell_;
  double lever_ = 1.0;
  CubeIndex cubes_;
  std::vector<Vec3> spread_;
  std::vector<Vec3> points_;
};

}  // namespace wayfield::ndt
