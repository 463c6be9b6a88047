#pragma once

#include <deque>

#include "localization/course.hpp"
#include "perception/tracking/disc_index.hpp"

namespace wayfield {

/// `ScanOdometry` for level 2D lasers, whose scans have no surfaces for NDT: each return is drawn
/// to the line through the nearest return of a few earlier scans.
class LaserOdometry {
 public:
  explicit LaserOdometry(const LocalizationConfig& config)
      : cell_(config.cell), deskewer_(config.deskew) {}

  Fix update(double time, std::span<const CloudView> scans);

 private:
  /// A return. Its normal is zero unless it lies on a line with its neighbours.
  struct Mark {
    Vec2 place;
    Vec2 normal;
  };
  struct Fit;

  std::vector<Mark> marks_of(std::span<const CloudView> scans) const;
  const Mark* nearest_to(Vec2 place, double reach) const;
  Fit fit_at(const Pose2& pose, std::span<const Mark> marks, double reach) const;
  Fit descend(Pose2 pose, std::span<const Mark> marks) const;
  Fix match(const Pose2& guess, std::span<const Mark> marks) const;
  void remember(std::span<const Mark> marks, const Pose2& pose);

  double cell_;
  Deskewer deskewer_;
  ndt::Course course_{{}};
  std::vector<Mark> marks_;  ///< Of the remembered scans, oldest first.
  std::deque<std::size_t> counts_;
  DiscIndex index_{1e-3};
  Pose2 last_remembered_;
};

}  // namespace wayfield
