#pragma once

#include <vector>

#include "geometry/quintic.hpp"
#include "learning/grnn.hpp"
#include "planners/risk/risk.hpp"
#include "scene/road_obstacles.hpp"

namespace wayfield::risk {

/// The static layer of the risk map: the ground between the road's edges or banks, its centre line,
/// and the risk of straying from it. A bank is a kerb, or a row of standing things such as a hedge.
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
  /// Whether `box` stands on the area, and is no part of a bank or beyond one.
  bool holds(const RoadBox& box) const;
  /// A road with lanes has no use for its middle.
  bool has_centre() const { return has_centre_; }

  /// Equations (1) and (2), for the worst point within `radius` of `place`.
  Risk risk(FrenetPoint place, double radius) const;

 private:
  static constexpr int kMaxStations = 128;

  /// The nearest standing thing on one side of a station.
  struct Border {
    double outward = kInfinity;  ///< Its offset, with the sign turned on the right.
    bool kerb = false;
  };

  void lay_stations(const Scene& scene, Interval stretch);
  void mark(const RoadBox& box, bool kerb, std::span<const FrenetPoint> way);
  void narrow_to_banks(int line);
  void regress();
  Risk edge_risk(double room, Vec2 gain) const;

  Vehicle vehicle_;
  bool has_centre_ = false;
  double spacing_ = 1.0;
  std::array<std::array<Border, kMaxStations>, 2> borders_;
  /// Of the right edge, the left edge and the centre, at stations that stay in place on the route.
  std::array<std::vector<GrnnSample>, 3> samples_;
  std::vector<std::array<double, 3>> cuts_;
};

}  // namespace wayfield::risk
