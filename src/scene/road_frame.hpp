#pragma once

// Converts between the vehicle's state and its motion in the route's frame. The offset is a
// function of distance along the route, and not of time, so that it holds at a standstill.

#include "geometry/quintic.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield {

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

/// The vehicle's offset, with its derivatives by `s`.
Jet offset_of(const Vehicle& vehicle, const Scene& scene);

/// The state of a vehicle that passes `s` on a path with the offset `across`.
VehicleState state_on_path(const Vehicle& vehicle, const ReferenceLine& line, double s, Jet across,
                           double speed);

/// The states of a vehicle that drives on from `start`. The rear axle trails the centre, and so the
/// wheel angle and the heading trail the curvature of the centre's path.
class PathWalk {
 public:
  PathWalk(const Vehicle& vehicle, const VehicleState& start);

  /// As `state_on_path`, `step` seconds after the last.
  VehicleState on_to(const ReferenceLine& line, double s, Jet across, double speed, double step);

 private:
  const Vehicle& vehicle_;
  double curvature_;
};

/// The `s` that is reached by driving `distance` on from `s`, where `path(s)` gives the offset.
template <class Path>
double advance_on_path(const ReferenceLine& line, const Path& path, double s, double distance) {
  const auto per_metre = [&](double at) {
    return 1.0 / std::max(path_stretch(line.at(at).curvature, path(at)), 0.1);
  };
  return s + distance * per_metre(s + 0.5 * distance * per_metre(s));
}

}  // namespace wayfield
