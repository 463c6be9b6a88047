#pragma once

#include "planners/lattice/grid.hpp"
#include "scene/road_obstacles.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::lattice {

/// Equation (5): the curvature of the arc from the origin, along x, through `target`.
inline double pursuit_curvature(Vec2 target) { return 2.0 * target.y / squared_norm(target); }

/// Follows a path of waypoints by pure pursuit and a speed controller. It drives the vehicle's
/// model some seconds ahead, which gives a trajectory that can be checked.
class Driver {
 public:
  Driver(const Vehicle& vehicle, int capacity);

  /// The arguments last until the cycle's end.
  void follow(const Scene& scene, const RoadObstacles& obstacles, const Grid& grid,
              std::span<const Cell> path);

  /// The distance to the pursued point.
  double look_ahead(double speed, double pursuit_time) const {
    return std::max(pursuit_time * speed, 1.5 * vehicle_.wheelbase());
  }

  /// Stops short of `wall`, and of the path's first blocked waypoint. Returns the `s` at which the
  /// vehicle comes too near something that stands, since it turns less sharply than the path; or
  /// infinity.
  double drive(double pursuit_time, double wall, Trajectory& trajectory) const;

  /// The point that is pursued from `s`.
  FrenetPoint target(double s, double distance) const;

 private:
  double at(const std::vector<double>& values, double s) const;
  double steer(const VehicleState& state, FrenetPoint place, double pursuit_time) const;
  double accel(const VehicleState& state, FrenetPoint place, double time, double wall) const;
  double accel_to_halt(double speed, double wished_room, double room) const;
  double accel_behind_traffic(double speed, FrenetPoint place, double time) const;
  double room_beside(const VehicleState& state, FrenetPoint place) const;

  Vehicle vehicle_;
  const Scene* scene_ = nullptr;
  const RoadObstacles* obstacles_ = nullptr;
  double start_ = 0.0;
  double spacing_ = 1.0;
  double blocked_ = kInfinity;  ///< The `s` of the last place before a blocked waypoint.
  double stand_off_ = 0.0;
  std::vector<double> offsets_;
  std::vector<double> speeds_;
};

}  // namespace wayfield::lattice
