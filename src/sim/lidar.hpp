#pragma once

#include <random>
#include <span>
#include <vector>

#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/perception/cloud.hpp"
#include "wayfield/sim/landscape.hpp"
#include "wayfield/sim/lidar_config.hpp"

namespace wayfield {

/// An upright prism for the lidar to hit. Heights are above the ground beneath it.
struct Solid {
  ConvexPolygon outline;
  double bottom = 0.0;
  double top = 1.5;
};

/// A spinning multi-beam lidar, ray-cast against the ground, its kerbs and upright solids.
class Lidar {
 public:
  /// Throws InputError for a setting out of range.
  Lidar(const LidarConfig& config, const Landscape& landscape, unsigned seed);

  /// One turn, taken in an instant, from a vehicle that tilts with the ground beneath it. Valid
  /// until the next call.
  CloudView scan(const Pose2& vehicle, std::span<const Solid> solids);

  /// The true pose of a vehicle that stands on the ground there.
  Pose3 world_from_vehicle(const Pose2& vehicle) const;

 private:
  double grade_at(Vec2 place) const;
  void aim(const Pose2& vehicle);
  void cast_on_ground(int column);
  void cast_on(const Solid& solid);
  void cast_through(int column, Interval crossing, const Solid& solid);
  void collect_returns();

  LidarConfig config_;
  Landscape landscape_;
  std::vector<Solid> pavements_;  ///< The raised ground behind the kerbs.
  std::vector<float> slopes_;     ///< Of each beam, from the lowest up.
  std::vector<Vec2> bearings_;    ///< Of each column, from the vehicle's heading.
  std::vector<float> noise_;      ///< Range errors, drawn once.
  std::minstd_rand random_;

  Pose3 world_from_lidar_;
  Frame2 frame_;              ///< The sensor, seen from above.
  double grade_ = 0.0;        ///< Of the ground under the vehicle, along world x.
  std::vector<float> reach_;  ///< Level distance to each ray's hit, column by column.
  Cloud cloud_;
};

}  // namespace wayfield
