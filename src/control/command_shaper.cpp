#include "control/command_shaper.hpp"

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {

Command CommandShaper::shape(Command planned, Command trim, const VehicleState& state) {
  const Last last =
      last_.value_or(Last{{planned.accel, state.steer}, {planned.accel, state.steer - trim.steer}});

  // A first-order lag trails by its time constant times the rate of change, so that is added.
  const double lag = vehicle_.actuator_lag;
  const double kept = lag > 0.0 ? std::exp(-period_ / lag) : 0.0;
  const Command lead{kept * last.owed + lag * (planned.accel - last.planned.accel) / period_,
                     lag * (planned.steer - last.planned.steer) / period_};
  const Command wanted{planned.accel - trim.accel + lead.accel,
                       planned.steer - trim.steer + lead.steer};

  VehicleState from = state;
  from.accel = last.sent.accel;
  from.steer = last.sent.steer;
  // Letting go of the brakes early must not turn into a leap forwards.
  const double most = std::max(1.5 * planned.accel, 0.0) - std::min(trim.accel, 0.0);
  const Command sent =
      limited(vehicle_, from, {std::min(wanted.accel, most), wanted.steer}, period_);

  const double owed = std::clamp(wanted.accel - sent.accel, std::min(lead.accel, 0.0), 0.0);
  last_ = {planned, sent, owed};
  return sent;
}

}  // namespace wayfield
