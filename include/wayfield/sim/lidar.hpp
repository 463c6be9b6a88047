#pragma once

#include <random>
#include <span>
#include <vector>

#include "wayfield/base/settings.hpp"
#include "wayfield/perception/cloud.hpp"
#include "wayfield/sim/landscape.hpp"

namespace wayfield {

struct LidarConfig {
  int beams = 32;
  int columns = 1440;
  double range = 100.0;
  double noise = 0.02;
  double height = 1.9;
  double lowest = -0.44;
  double highest = 0.1;

  void declare(Settings& settings) {
    settings.add("beams", beams, "", {2, 256}, "Beams, closest together just below the horizon");
    settings.add("columns", columns, "", {360, 8192}, "Firings of each beam in one turn");
    settings.add("range", range, "m", {1.0, 300.0}, "The farthest return");
    settings.add("noise", noise, "m", {0.0, 0.5}, "Standard deviation of a measured range");
    settings.add("height", height, "m", {0.05, 5.0}, "Above the ground at the vehicle's centre");
    settings.add("lowest", lowest, "rad", {-1.4, -0.1}, "Elevation of the lowest beam");
    settings.add("highest", highest, "rad", {-0.05, 1.0}, "Elevation of the highest beam");
  }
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
