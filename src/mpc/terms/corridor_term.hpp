#pragma once

#include "scene/corridor.hpp"
#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// Output constraints: both ends of the vehicle stay within the corridor, and short of its wall
/// and of any halt.
class CorridorTerm final : public Term {
 public:
  /// `corridor` outlives the term, and has a slice every `slice_step` seconds.
  CorridorTerm(const Vehicle& vehicle, const Corridor& corridor, double slice_step)
      : half_length_(0.5 * vehicle.length),
        penalty_{200.0 / vehicle.scale(), 1000.0 / square(vehicle.scale())},
        corridor_(corridor),
        slice_step_(slice_step) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    if (at.index == 0) return;
    const CorridorSlice& slice = corridor_.slice(static_cast<int>(at.time / slice_step_ + 0.5));
    const Interval bounds = slice.at(at.place.s);
    const Vec2 across = at.across();
    for (const double arm : {half_length_, -half_length_}) {
      const Vec2 end = at.body.to_world({arm, 0.0});
      const double offset = scene.route->line.project(end, at.place.s + arm).d;
      const double by_yaw = arm * dot(at.body.axis, at.foot.tangent);
      model.add_limit(offset - bounds.high, {{kX, across.x}, {kY, across.y}, {kYaw, by_yaw}},
                      penalty_);
      model.add_limit(bounds.low - offset, {{kX, -across.x}, {kY, -across.y}, {kYaw, -by_yaw}},
                      penalty_);
    }
    const double end = std::min(slice.wall, scene.nearest_halt().s);
    if (end < slice.s_of(Corridor::kStations)) {
      model.add_limit(at.place.s - end, {{kX, at.along().x}, {kY, at.along().y}}, penalty_);
    }
  }

 private:
  double half_length_;
  Penalty penalty_;
  const Corridor& corridor_;
  double slice_step_;
};

}  // namespace wayfield
