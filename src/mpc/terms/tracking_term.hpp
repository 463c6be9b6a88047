#pragma once

#include "wayfield/mpc/term.hpp"
#include "wayfield/mpc/weights.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Squared errors from a reference trajectory, with position split along and across it.
class TrackingTerm final : public Term {
 public:
  struct Weights {
    double along = 0.0;
    double across = 0.0;
    double speed = 0.0;
    double yaw = 0.0;
  };

  /// A smaller vehicle minds the same error across the road more.
  static Weights weights_for(const Vehicle& vehicle, const MpcWeights& weights) {
    return {weights.along, weights.across / square(vehicle.scale()), weights.speed, weights.yaw};
  }

  /// `reference` outlives the term.
  TrackingTerm(const Trajectory& reference, Weights weights)
      : reference_(reference), weights_(weights) {}

  void set_weights(Weights weights) { weights_ = weights; }

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    const VehicleState target = reference_.at(at.time);
    const FrenetPoint goal = scene.route->line.project(target.position, at.place.s);
    // In the road's frame, so that falling behind on a bend is not an error to the side.
    const Vec2 along = at.along();
    const Vec2 across = at.across();
    const double road_turn = at.foot.heading - scene.route->line.at(goal.s).heading;
    model.add_square(weights_.along, at.place.s - goal.s, {{kX, along.x}, {kY, along.y}});
    model.add_square(weights_.across, at.place.d - goal.d, {{kX, across.x}, {kY, across.y}});
    model.add_square(weights_.speed, at.state.speed - target.speed, {{kSpeed, 1.0}});
    const Vec2 turning = -at.foot.curvature * along;
    model.add_square(weights_.yaw, wrap_angle(at.state.yaw - target.yaw - road_turn),
                     {{kYaw, 1.0}, {kX, turning.x}, {kY, turning.y}});
  }

 private:
  const Trajectory& reference_;
  Weights weights_;
};

}  // namespace wayfield
