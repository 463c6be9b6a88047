#include "mpc/rollout.hpp"

#include "vehicle/steering.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kPositionGain = 0.5;  // 1/s^2

}  // namespace

void keep_within_grip(const Vehicle& vehicle, Trajectory& trajectory) {
  bool altered = false;
  for (std::size_t k = 1; k < trajectory.states.size(); ++k) {
    const VehicleState& before = trajectory.states[k - 1];
    VehicleState& state = trajectory.states[k];
    const Command command =
        within_grip(vehicle, before, {state.accel, state.steer}, trajectory.step);
    // An optimiser takes the drive's power at the speeds that it started from.
    const bool overpowered = state.accel > 1.01 * vehicle.accel_range(before.speed).high;
    altered = altered || overpowered || state.speed < -1e-3 ||
              std::abs(command.accel - state.accel) > 0.05 ||
              std::abs(command.steer - state.steer) > 1e-4;
    if (altered) state = obey(vehicle, before, command, trajectory.step);
  }
}

void track(const Vehicle& vehicle, const VehicleState& start, const Trajectory& reference,
           Trajectory& driven) {
  const double step = driven.step = reference.step;
  driven.states.assign(1, start);
  for (std::size_t k = 0; k + 1 < reference.states.size(); ++k) {
    const VehicleState state = driven.states.back();
    const VehicleState& now = reference.states[k];
    const VehicleState& next = reference.states[k + 1];
    const double lag = dot(direction(now.yaw), now.position - state.position);
    const double catch_up = next.speed > 0.0 ? kPositionGain * lag : 0.0;
    const Command wanted{(next.speed - state.speed) / step + catch_up,
                         steer_towards(vehicle, state, now, next.steer)};
    driven.states.push_back(obey(vehicle, state, within_grip(vehicle, state, wanted, step), step));
  }
}

}  // namespace wayfield
