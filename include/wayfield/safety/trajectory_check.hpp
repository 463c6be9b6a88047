#pragma once

#include "wayfield/safety/config.hpp"
#include "wayfield/scene/plan_check.hpp"

namespace wayfield {

/// Checks a trajectory against the vehicle's limits, the road's edges, the rules and the forecasts,
/// with the exact footprint and between its steps too. It uses nothing that a planner worked out.
///
/// A vehicle that starts off the road or touching something passes if it gets no deeper.
class TrajectoryCheck final : public PlanCheck {
 public:
  TrajectoryCheck(const SafetyConfig& config, const Vehicle& vehicle);

  Verdict check(const Scene& scene, const Trajectory& trajectory) const override;

  enum class Followers { kMinded, kExcused };

  /// As `check`, over `horizon` seconds. To come within `margin` metres of an object counts as
  /// contact, unless it is a kerb or is that near already.
  Verdict check_for(const Scene& scene, const Trajectory& trajectory, double horizon,
                    Followers followers, double margin = 0.0) const;

 private:
  struct Sweep;

  Verdict check_motion(const Scene& scene, const Trajectory& trajectory, int steps) const;
  Verdict check_road(const Scene& scene, const Sweep& sweep) const;
  Verdict check_forecast(const Forecast& forecast, const Sweep& sweep, double margin) const;

  SafetyConfig config_;
  Vehicle vehicle_;
  ConvexPolygon footprint_;
  double radius_;
};

}  // namespace wayfield
