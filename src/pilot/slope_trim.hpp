#pragma once

#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Offsets gravity's pull along a slope, of which the planners know nothing. A map may be tilted as
/// a whole, so its slope counts only as far as the measured speed bears it out.
class SlopeTrim {
 public:
  SlopeTrim(const Vehicle& vehicle, double period) : vehicle_(vehicle), period_(period) {}

  /// `climb` is the sine of the vehicle's pitch in the map, positive nose up.
  Command trimmed(Command planned, const VehicleState& measured, double climb, bool halting) {
    constexpr double kGravity = 9.81;
    constexpr double kMemory = 0.5;                   // s
    if (measured.speed > 0.0 && last_speed_ > 0.0) {  // At rest, the brakes hide the pull.
      const double unasked = (measured.speed - last_speed_) / period_ - last_accel_;
      pull_ = mix(pull_, unasked, std::min(period_ / kMemory, 1.0));
    }
    const double full_pull = -kGravity * climb;
    pull_ = std::clamp(measured.speed < 0.0 ? full_pull : pull_, std::min(full_pull, 0.0),
                       std::max(full_pull, 0.0));
    const bool holding = halting || (measured.speed <= 0.0 && planned.accel <= 0.0);
    const double wanted = planned.accel - (holding ? std::abs(pull_) : pull_);
    last_speed_ = measured.speed;
    last_accel_ = vehicle_.accel_range(measured.speed).clamp(wanted);
    return {last_accel_, planned.steer};
  }

 private:
  Vehicle vehicle_;
  double period_;
  double pull_ = 0.0;  ///< m/s^2, forward.
  double last_speed_ = 0.0;
  double last_accel_ = 0.0;
};

}  // namespace wayfield
