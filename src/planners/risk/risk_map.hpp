#pragma once

#include <vector>

#include "planners/risk/beliefs.hpp"
#include "planners/risk/drivable_area.hpp"
#include "wayfield/geometry/sketch.hpp"

namespace wayfield::risk {

/// The risk of the road and of the obstacles, in the route's frame, at each step of the horizon.
/// It is a function, not a grid, so it has a gradient everywhere.
class RiskMap {
 public:
  RiskMap(const Vehicle& vehicle, double step, int steps);

  /// `way` is the guide's places, at equal times from now to the horizon. Does not allocate.
  void update(const Scene& scene, std::span<const FrenetPoint> way);

  const DrivableArea& area() const { return area_; }
  const Beliefs& beliefs() const { return beliefs_; }

  /// Equation (7).
  Risk at(int step, FrenetPoint place) const { return combined(step, place, {}, 1.0, false); }

  /// What the vehicle pays for: the worst within `reach` of `place`, along and across the route.
  /// The road, and what stands, count by `standing_share`. A mover that the way never draws level
  /// with is seen from the way's offset, so it makes the vehicle keep its distance but not swerve.
  Risk felt(int step, FrenetPoint place, Vec2 reach, double standing_share) const {
    return combined(step, place, reach, standing_share, true);
  }

  /// Adds the heat map "risk", which shows the worst of all steps, and the "centre line".
  void draw(const ReferenceLine& line, Sketch& sketch) const;

 private:
  /// A bell whose top is as large as the obstacle.
  struct Hazard {
    Interval s;
    Interval d;
    Vec2 variance;
    Vec2 skew;  ///< lambda times the velocity in (5); zero for what stands.
    bool passed = true;

    Risk at(FrenetPoint place, Vec2 reach) const;
  };

  Hazard hazard_of(const Scene& scene, const RoadBox& box, double time) const;
  void update_movers(const Scene& scene, std::span<const FrenetPoint> way);
  Risk combined(int step, FrenetPoint place, Vec2 reach, double standing_share,
                bool from_way) const;

  Vehicle vehicle_;
  RoadObstacles obstacles_;
  DrivableArea area_;
  Beliefs beliefs_;
  std::vector<RoadBox> on_area_;  ///< What stands, less the banks.
  std::vector<Hazard> standing_;
  std::vector<std::vector<Hazard>> moving_;
  std::vector<FrenetPoint> way_;  ///< At each step.
  std::vector<int> passed_;       ///< Indices of forecasts.
};

}  // namespace wayfield::risk
