#pragma once

#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::autoplan {

/// What a plan may ask of wheels that stand at `steer`. Real ones that came out of a tight turn as
/// fast as they can would trail the plan, with nothing left to catch up with.
inline Interval steer_rates(const Vehicle& vehicle, double steer) {
  constexpr double kTurned = 0.15;  // rad
  constexpr double kShare = 0.8;
  const double back = vehicle.model == MotionModel::kKinematic ? 1.0 : kShare;
  return {-vehicle.max_steer_rate * (steer > kTurned ? back : 1.0),
          vehicle.max_steer_rate * (steer < -kTurned ? back : 1.0)};
}

/// Holds the MPC to the vehicle's comfort limits, widened where its reference goes beyond them.
class EnvelopeTerm final : public Term {
 public:
  /// `reference` outlives the term.
  EnvelopeTerm(const Vehicle& vehicle, const Trajectory& reference)
      : vehicle_(vehicle), reference_(reference) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    // More than tracking is worth, and less than the road's edges and obstacles.
    constexpr Penalty kFirm{50.0, 50.0};
    const auto& states = reference_.states;
    const std::size_t k = at.index;
    const double step = reference_.step;

    // Brakes that are on must be able to let go before the vehicle stands.
    const double release = square(std::min(scene.ego.accel, 0.0)) / (scene.ego.speed + 1e-3);
    Interval jerk{-vehicle_.comfort_jerk, std::max(vehicle_.comfort_jerk, release)};
    Interval accel{-vehicle_.comfort_brake, vehicle_.comfort_accel};
    double cornering = vehicle_.comfort_lateral;
    for (std::size_t i = std::max<std::size_t>(k, 2) - 2; i <= k + 2; ++i) {
      accel.include(states[i].accel);
      jerk.include((states[i + 1].accel - states[i].accel) / step);
      cornering = std::max(cornering, std::abs(lateral_of(states[i])));
    }
    // Tyres that give less than the model says need more of the wheel for the same turn.
    cornering += std::max(
        std::abs(lateral_of(scene.ego)) - std::abs(scene.ego.speed * scene.ego.yaw_rate), 0.0);
    model.bound(kJerk, jerk);
    constexpr double kCatchingUp = 0.3;  // s in which the reserve may be drawn on.
    if (at.time > kCatchingUp) model.bound(kSteerRate, steer_rates(vehicle_, at.state.steer));
    if (k == 0) return;
    model.bound(kAccel, accel);

    const double lateral = lateral_of(at.state);
    if (std::abs(lateral) < 0.3 * cornering) return;
    const double side = std::copysign(1.0, lateral);
    const double by_steer = square(at.state.speed / std::cos(at.state.steer)) /
                            vehicle_.effective_wheelbase(at.state.speed);
    model.add_limit(side * lateral - cornering,
                    {{kSpeed, side * 2.0 * lateral / at.state.speed}, {kSteer, side * by_steer}},
                    kFirm);
  }

 private:
  double lateral_of(const VehicleState& state) const {
    return square(state.speed) * vehicle_.curvature_at(state.steer, state.speed);
  }

  Vehicle vehicle_;
  const Trajectory& reference_;
};

}  // namespace wayfield::autoplan
