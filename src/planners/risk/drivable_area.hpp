#pragma once

#include <vector>

#include "geometry/quintic.hpp"
#include "learning/grnn.hpp"
#include "planners/risk/risk.hpp"
#include "wayfield/scene/road_obstacles.hpp"

namespace wayfield::risk {

/// Whether a standing thing bounds the road, as a kerb, a wall or a hedge does, or stands on it.
inline bool is_bank(const Forecast& forecast, const Vehicle& vehicle) {
  return forecast.id == Percept::kKerbId || forecast.radius > 1.5 * vehicle.length;
}

/// The static layer of the risk map: the ground between the road's edges or banks, its centre line,
/// and the risk of straying from it.
class DrivableArea {
 public:
  /// Offsets from the route's line, each with its derivative by `s`.
  struct Cut {
    Jet right;
    Jet centre;
    Jet left;
  };

  explicit DrivableArea(const Vehicle& vehicle);

  /// Covers `obstacles.stretch()`. A bank lies to the left or right of `way`, which is in order of
  /// `s` and not empty. Does not allocate.
  void update(const Scene& scene, const RoadObstacles& obstacles, std::span<const FrenetPoint> way);

  Cut at(double s) const;
  /// A road with lanes has no use for its middle.
  bool has_centre() const { return has_centre_; }

  /// Equations (1) and (2), for the worst point within `radius` of `place`.
  Risk risk(FrenetPoint place, double radius) const;

 private:
  static constexpr int kMaxStations = 128;

  void lay_stations(const Scene& scene, Interval stretch);
  void narrow_by(const RoadBox& bank, std::span<const FrenetPoint> way);
  void regress();
  Risk edge_risk(double room, Vec2 gain) const;

  Vehicle vehicle_;
  bool has_centre_ = false;
  double spacing_ = 1.0;
  /// Of the right edge, the centre and the left edge, at stations that stay in place on the route.
  std::array<std::vector<GrnnSample>, 3> samples_;
  std::vector<std::array<double, 3>> cuts_;
};

}  // namespace wayfield::risk
