#include "vehicle/steering.hpp"

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kSettlingTime = 0.7;     // s. Lateral errors decay over the distance of this time.
constexpr double kCorneringShare = 0.95;  // Of the grip that is used.

}  // namespace

VehicleState cornering_state(const Vehicle& vehicle, Vec2 position, double course, double curvature,
                             double speed) {
  const double slip_sine = std::clamp(vehicle.pivot_distance(speed) * curvature, -0.9, 0.9);
  const double slip_cosine = std::sqrt(1.0 - square(slip_sine));
  const double steer = std::atan(vehicle.effective_wheelbase(speed) * curvature / slip_cosine);
  return {.position = position,
          .yaw = course - std::asin(slip_sine),
          .speed = speed,
          .steer = std::clamp(steer, -vehicle.max_steer, vehicle.max_steer),
          .lateral_speed = speed * slip_sine / slip_cosine,
          .yaw_rate = speed * curvature / slip_cosine};
}

double steer_towards(const Vehicle& vehicle, const VehicleState& state, const VehicleState& beside,
                     double feedforward) {
  const double distance = std::max(kSettlingTime * state.speed, 1.5 * vehicle.wheelbase());
  const double offset = cross(direction(beside.yaw), state.position - beside.position);
  const double approach = std::clamp(offset / distance, -1.0, 1.0);
  const double curvature = -(approach + 1.6 * wrap_angle(state.yaw - beside.yaw)) / distance;
  return feedforward + std::atan(vehicle.effective_wheelbase(state.speed) * curvature);
}

Command within_grip(const Vehicle& vehicle, const VehicleState& state, Command wanted, double step,
                    double share) {
  const double grip = share * vehicle.grip;
  const double speed = state.speed + step * std::max(wanted.accel, 0.0);
  const double gain = square(speed) / vehicle.effective_wheelbase(speed);
  if (gain * std::abs(std::tan(wanted.steer)) > kCorneringShare * grip) {
    wanted.steer = std::copysign(std::atan(kCorneringShare * grip / gain), wanted.steer);
  }
  Command command = limited(vehicle, state, wanted, step);
  const double lateral = gain * std::tan(std::max(std::abs(command.steer), std::abs(state.steer)));
  const double left = std::sqrt(std::max(square(grip) - square(lateral), 0.0));
  command.accel = std::clamp(command.accel, -left, left);
  return command;
}

}  // namespace wayfield
