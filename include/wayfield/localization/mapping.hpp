#pragma once

#include <deque>

#include "wayfield/localization/localizer.hpp"

namespace wayfield {

class CubeIndex;
class LaserOdometry;

/// Lays scans together into a map, which keeps the mean of the points in each cube of a grid.
class MapBuilder {
 public:
  /// `spacing` is a cube's side, m. Throws InputError unless it is positive.
  explicit MapBuilder(double spacing);
  MapBuilder(MapBuilder&&) noexcept;
  MapBuilder& operator=(MapBuilder&&) noexcept;
  ~MapBuilder();

  /// The first pose, in whole metres, becomes the cloud's origin. Times are not used.
  void add(std::span<const CloudView> clouds, const Pose3& map_from_vehicle);
  void add(const Cloud& piece_of_map);

  const Cloud& cloud() const { return cloud_; }

 private:
  double spacing_;
  std::unique_ptr<CubeIndex> cubes_;
  std::vector<float> counts_;
  Cloud cloud_;
};

/// Follows a vehicle that has no map, by matching each scan to a few earlier ones. It drifts.
class ScanOdometry {
 public:
  /// Throws InputError for a setting out of range.
  explicit ScanOdometry(const LocalizationConfig& config = {});
  ScanOdometry(ScanOdometry&&) noexcept;
  ScanOdometry& operator=(ScanOdometry&&) noexcept;
  ~ScanOdometry();

  /// As `Localizer::update`, in the frame of the first scan that has points, which counts as
  /// converged. It allocates. A scan that does not fit is not remembered. Level 2D lasers will do
  /// as well as lidars.
  Fix update(double time, std::span<const CloudView> clouds);

 private:
  /// The first scan, while its points have times and no velocity is known to place them by.
  struct FirstSweep {
    double time = 0.0;
    std::vector<Cloud> clouds;
    std::vector<CloudView> views;
  };

  void begin(double time, std::span<const CloudView> clouds);
  void remember(std::span<const CloudView> clouds, const Fix& fix);

  LocalizationConfig config_;
  std::unique_ptr<FirstSweep> first_;
  Localizer localizer_;
  std::deque<Cloud> recent_;
  Pose3 last_remembered_;
  std::unique_ptr<LaserOdometry> lasers_;  ///< Does it all, if the run began with 2D lasers alone.
};

}  // namespace wayfield
