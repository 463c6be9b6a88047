#pragma once

#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// Keeps the acceleration inside the friction circle, and makes what is beyond comfort costly.
class GripTerm final : public Term {
 public:
  GripTerm(const Vehicle& vehicle, double discomfort_weight)
      : vehicle_(vehicle), discomfort_{0.0, 2.0 * discomfort_weight} {}

  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    constexpr double kGripShare = 0.93;
    constexpr Penalty kSliding{2000.0, 2000.0};
    if (at.index == 0) return;
    const double speed = at.state.speed;
    const double accel = at.state.accel;
    const double tangent = std::tan(at.state.steer);
    const double per_wheelbase = 1.0 / vehicle_.effective_wheelbase(speed);
    const double lateral = square(speed) * tangent * per_wheelbase;
    const double by_speed = 2.0 * speed * tangent * per_wheelbase;
    const double by_steer = square(speed) * (1.0 + square(tangent)) * per_wheelbase;

    // Each limit is two-sided, and only the nearer side is a row.
    const double side = std::copysign(1.0, lateral);
    model.add_limit(side * lateral - vehicle_.comfort_lateral,
                    {{kSpeed, side * by_speed}, {kSteer, side * by_steer}}, discomfort_);
    if (accel > 0.0) {
      model.add_limit(accel - vehicle_.comfort_accel, {{kAccel, 1.0}}, discomfort_);
    } else {
      model.add_limit(-accel - vehicle_.comfort_brake, {{kAccel, -1.0}}, discomfort_);
    }
    const Vec2 total{accel, lateral};
    if (norm(total) < 0.3 * vehicle_.grip) return;
    const Vec2 outward = normalized(total);
    model.add_limit(
        norm(total) - kGripShare * vehicle_.grip,
        {{kAccel, outward.x}, {kSpeed, outward.y * by_speed}, {kSteer, outward.y * by_steer}},
        kSliding);
  }

 private:
  Vehicle vehicle_;
  Penalty discomfort_;
};

}  // namespace wayfield
