#pragma once

#include "scene/arrival.hpp"
#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// Meets a goal's place, speed and heading at one moment, and stays short of a halt throughout.
class ArrivalTerm final : public Term {
 public:
  explicit ArrivalTerm(const Vehicle& vehicle)
      : arm_(vehicle.length),
        overrun_(allowed_overrun(vehicle)),
        penalty_{300.0 / vehicle.scale(), 0.0} {}

  /// Holds the scene's nearest halt, unless the planner's own way, which ends at `end`, overruns
  /// it.
  void heed_halt(const Scene& scene, double end) {
    const double halt = scene.nearest_halt().s + overrun_;
    halt_ = end <= halt ? halt : kInfinity;
  }

  /// `goal` outlives the solve, and its areas are not used. `stage` may be past the last.
  void aim(const Goal& goal, int stage) {
    goal_ = &goal;
    stage_ = stage;
  }

  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    const Vec2 along = at.along();
    if (at.index > 0 && at.place.s > halt_ - at.state.speed - 1.0) {
      model.add_limit(at.place.s - halt_, {{kX, along.x}, {kY, along.y}}, penalty_);
    }
    if (at.index != stage_) return;
    for (const double sign : {-1.0, 1.0}) {
      const auto limit = [&](double value, Interval range, Gradient gradient) {
        const double excess = sign * (value - (sign > 0.0 ? range.high : range.low));
        if (excess > -kInfinity) model.add_limit(excess, gradient, penalty_);
      };
      limit(at.place.s, goal_->s, {{kX, sign * along.x}, {kY, sign * along.y}});
      limit(at.place.d, goal_->d, {{kX, sign * at.across().x}, {kY, sign * at.across().y}});
      limit(at.state.speed, goal_->speed, {{kSpeed, sign}});
      if (!goal_->yaw.bounded()) continue;
      const double middle = goal_->yaw.middle();
      const double half = 0.5 * goal_->yaw.width();
      limit(arm_ * wrap_angle(at.state.yaw - middle), {-arm_ * half, arm_ * half},
            {{kYaw, sign * arm_}});
    }
  }

 private:
  double arm_;
  double overrun_;  ///< Turns an error in heading into metres.
  Penalty penalty_;
  const Goal* goal_ = nullptr;
  int stage_ = -1;
  double halt_ = kInfinity;
};

}  // namespace wayfield
