#pragma once

#include <vector>

#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Keeps the whole footprint on the side of each obstacle on which a reference passes it: a
/// half-plane for each near obstacle at each step.
class ObstacleTerm final : public Term {
 public:
  ObstacleTerm(const Vehicle& vehicle, int steps);

  /// `reference` has a state for each stage. Does not allocate.
  void choose_sides(const Scene& scene, const Trajectory& reference);

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  static constexpr std::size_t kMaxBorders = 7;  ///< At one step; the nearest are kept.

  struct Border {
    Vec2 away;
    double level = 0.0;  ///< The obstacle lies where `dot(away, point) <= level`.
    double gap = 0.0;    ///< From the reference.
    double clearance = 0.0;
  };

  void choose_sides(const Forecast& forecast, double step);
  void keep(int step, const Border& border);

  Vehicle vehicle_;
  ConvexPolygon footprint_;
  std::vector<Frame2> bodies_;  ///< The reference at every half step.
  std::vector<std::vector<Border>> borders_;
};

}  // namespace wayfield
