#pragma once

// Converts between the vehicle's state and its motion in the route's frame. The offset is a
// function of distance along the route, and not of time, so that it holds at a standstill.

#include "geometry/quintic.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield {

struct RoadMotion {
  Jet along;   ///< `s`, by time.
  Jet across;  ///< `d`, by `s`.
};

/// Metres driven per metre of the route's line.
inline double path_stretch(double line_curvature, Jet across) {
  return std::sqrt(square(1.0 - line_curvature * across.value) + square(across.first));
}

/// The curvature of the path, where that of the line changes slowly.
inline double path_curvature(double line_curvature, Jet across) {
  const double shrink = std::max(1.0 - line_curvature * across.value, 0.1);
  const double squared = square(shrink) + square(across.first);
  return (shrink * across.second + line_curvature * (squared + square(across.first))) /
         (squared * std::sqrt(squared));
}

RoadMotion road_motion(const Vehicle& vehicle, const Scene& scene);
VehicleState vehicle_state(const Vehicle& vehicle, const ReferenceLine& line, RoadMotion motion);

}  // namespace wayfield
