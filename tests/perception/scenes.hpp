#pragma once

#include <algorithm>
#include <array>

#include "sim/lidar.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield::testing {

inline Solid block_at(Vec2 centre, Vec2 size, double top = 1.5, double bottom = 0.0,
                      double yaw = 0.0) {
  return {ConvexPolygon::rectangle(size.x, size.y).placed(Frame2::at({centre, yaw})), bottom, top};
}

/// A road along the x axis between two kerbs.
inline Landscape kerbed_road(double right, double left, double height = 0.15) {
  return {{},
          {{{{-200.0, left}, {400.0, left}}, height}, {{{400.0, right}, {-200.0, right}}, height}}};
}

/// One scan from the origin, in the vehicle's frame.
inline Cloud scan_of(const Landscape& landscape, std::span<const Solid> solids = {},
                     const LidarConfig& config = {}) {
  Lidar lidar(config, landscape, 1);
  const CloudView view = lidar.scan({}, solids);
  Cloud cloud;
  for (std::size_t i = 0; i < view.size; ++i) {
    cloud.points.push_back({view[i].x, view[i].y, view[i].z + static_cast<float>(config.height)});
  }
  return cloud;
}

/// The points of `cloud`, which are in the vehicle's frame, as a lidar so mounted reports them.
inline Cloud as_seen_by(Cloud cloud, const Pose3& mounting) {
  for (Point& point : cloud.points) {
    const Vec3 local = mounting.unrotate(Vec3{point.x, point.y, point.z} - mounting.position);
    point = {static_cast<float>(local.x), static_cast<float>(local.y), static_cast<float>(local.z)};
  }
  return cloud;
}

/// The nearest object within `reach` of `place`, or null. Kerbs count only if asked for.
inline const Object* object_near(std::span<const Object> objects, Vec2 place, double reach,
                                 bool kerb = false) {
  const Object* nearest = nullptr;
  for (const Object& object : objects) {
    const double distance = object.outline().distance(place);
    if (distance > reach || (object.id == Percept::kKerbId) != kerb) continue;
    nearest = &object;
    reach = distance;
  }
  return nearest;
}

}  // namespace wayfield::testing
