#pragma once

#include <optional>

#include "wayfield/scene/scene.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Steers along the path of a trajectory, at whatever speed. Past its end it keeps to the road, at
/// the offset that the path has there.
class PathFollower {
 public:
  /// The arguments outlive it.
  PathFollower(const Vehicle& vehicle, const Scene& scene, const Trajectory& path)
      : vehicle_(vehicle), line_(scene.route->line), path_(path), s_(scene.place.s) {}

  /// The wheel angle for the next `step` seconds, for states that move on from the scene's. It is
  /// held if the path is far away. The path is not empty.
  double steer(const VehicleState& state, double step);
  /// In place of `steer`, for tyres that slip much: the curvature that the vehicle should take.
  double curvature(const VehicleState& state, double step);

 private:
  /// Searches on from the path's state `index`.
  VehicleState abreast(Vec2 position, double speed, std::size_t& index);

  const Vehicle& vehicle_;
  const ReferenceLine& line_;
  const Trajectory& path_;
  double s_;  ///< Near the last position.
  std::size_t here_ = 0;
  std::size_t next_ = 0;
  std::optional<double> end_offset_;
};

}  // namespace wayfield
