#pragma once

#include <cmath>
#include <cstddef>
#include <cstring>
#include <limits>
#include <span>
#include <vector>

#include "wayfield/geometry/pose3.hpp"

namespace wayfield {

/// A lidar return, in metres. One that is not finite, or is exactly (0, 0, 0), is invalid.
struct Point {
  float x = 0.0F;
  float y = 0.0F;
  float z = 0.0F;
};

constexpr Vec3 to_vec3(Point point) { return {point.x, point.y, point.z}; }
constexpr Point to_point(Vec3 place) {
  return {static_cast<float>(place.x), static_cast<float>(place.y), static_cast<float>(place.z)};
}

inline bool is_valid(Point point) {
  const float size = std::abs(point.x) + std::abs(point.y) + std::abs(point.z);
  return size > 0.0F && std::isfinite(size);
}

/// The beams of a 2D laser, in the sensor's x-y plane. Point i of its cloud is beam i: (0, 0, 0) if
/// it met nothing within range, which shows free space, and NaN if it failed, which shows nothing.
struct Fan {
  double angle_min = 0.0;        ///< Of the first beam, from x towards y.
  double angle_increment = 0.0;  ///< May be negative. 0: the sensor is not a 2D laser.
  double range_max = std::numeric_limits<double>::infinity();

  explicit operator bool() const { return angle_increment != 0.0; }
  double angle_of(std::size_t beam) const {
    return angle_min + static_cast<double>(beam) * angle_increment;
  }
};

/// One lidar's scan in the sensor's frame, in memory that someone else owns.
struct CloudView {
  const void* data = nullptr;          ///< The first point's x, y and z: three floats in a row.
  std::size_t size = 0;                ///< Points.
  std::size_t stride = sizeof(Point);  ///< Bytes from one point to the next.
  /// The vehicle frame's origin is on the ground below the centre of the footprint.
  Pose3 vehicle_from_lidar;
  /// If false, the mounting's z is ignored and the height is estimated from the ground.
  bool height_known = true;
  Fan fan;
  /// When each point was measured, in seconds after the observation's instant, so negative before
  /// it. Null: all at that instant.
  const float* times = nullptr;

  /// The mounting, with z at 0 if the height is not known.
  Pose3 stated_mounting() const {
    Pose3 mounting = vehicle_from_lidar;
    if (!height_known) mounting.position.z = 0.0;
    return mounting;
  }

  Point operator[](std::size_t index) const {
    Point point;
    std::memcpy(&point, static_cast<const std::byte*>(data) + index * stride, sizeof point);
    return point;
  }
};

/// A cloud that owns its points.
struct Cloud {
  std::vector<Point> points;
  /// Add it to a point to get the source's coordinates. Zero, unless those are too large for
  /// floats.
  Vec3 origin;
  Fan fan;
  std::vector<float> times;  ///< As in CloudView: one for each point, or none.

  /// Makes this a 2D laser's scan, without times. It allocates only to grow. A range of
  /// `beams.range_max` or more met nothing; one that is NaN, not positive or below `range_min`
  /// failed.
  void assign_scan(std::span<const float> ranges, const Fan& beams, double range_min = 0.0);

  CloudView view(const Pose3& vehicle_from_lidar) const {
    return {.data = points.data(),
            .size = points.size(),
            .vehicle_from_lidar = vehicle_from_lidar,
            .fan = fan,
            .times = !times.empty() && times.size() == points.size() ? times.data() : nullptr};
  }
};

}  // namespace wayfield
