#pragma once

#include <memory>
#include <span>

#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/perception/cloud.hpp"
#include "wayfield/perception/config.hpp"

namespace wayfield {

/// Obstacle points that hang together, in the frame of the points.
struct Cluster {
  /// Together they hold every point. There are several where one would cover free ground.
  std::span<const ConvexPolygon> hulls;
  Interval height;  ///< Of its lowest and highest point.
};

/// Clustering by dilation and erosion on a bird's-eye raster around the sensor.
class Clusterer {
 public:
  /// Throws InputError for a setting out of range.
  explicit Clusterer(const PerceptionConfig& config = {}, VehicleBox vehicle = {});
  Clusterer(Clusterer&&) noexcept;
  Clusterer& operator=(Clusterer&&) noexcept;
  ~Clusterer();

  /// `points` have their height above the ground for z; those out of range are skipped. The result
  /// is valid until the next call.
  std::span<const Cluster> cluster(std::span<const Point> points);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace wayfield
