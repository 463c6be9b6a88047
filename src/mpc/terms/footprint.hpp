#pragma once

#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// The price of a limit that must hold. It is an exact penalty: the solution is that of a hard
/// limit wherever there is one, and else the least bad.
inline Penalty firm_limit(const Vehicle& vehicle) {
  return {1000.0 / vehicle.scale(), 2e4 / square(vehicle.scale())};
}

/// Keeps the body's point `local` from using up `room`, its distance from a border in the direction
/// `away`. It must keep `least`, and pays for having less than `wished`.
inline void keep_room(const Vehicle& vehicle, const OperatingPoint& at, Vec2 local, Vec2 away,
                      double room, double least, double wished, StageModel& model) {
  using enum Variable;
  constexpr double kSqueezeWeight = 6.0;
  const double by_yaw = dot(away, left_of(at.body.rotate(local)));
  model.add_limit(least - room, {{kX, -away.x}, {kY, -away.y}, {kYaw, -by_yaw}},
                  firm_limit(vehicle));
  if (room >= wished) return;
  model.add_square(kSqueezeWeight / square(vehicle.scale()), room - wished,
                   {{kX, away.x}, {kY, away.y}, {kYaw, by_yaw}});
}

}  // namespace wayfield
