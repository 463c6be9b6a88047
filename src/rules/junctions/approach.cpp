#include "rules/junctions/approach.hpp"

namespace wayfield {

Commitment commitment_at(const Situation& now, double line) {
  constexpr double kFirm = 1.25;  // Times the comfortable.
  const Vehicle& vehicle = now.vehicle;
  if (now.front() > line + 0.25 * vehicle.scale()) return Commitment::kFull;
  if (can_stop_for(now, {line}, vehicle.comfort_brake, vehicle.comfort_jerk))
    return Commitment::kNone;
  const double brake = std::min(kFirm * vehicle.comfort_brake, -vehicle.accel_range(0.0).low);
  return can_stop_for(now, {line}, brake, kFirm * vehicle.comfort_jerk) ? Commitment::kPartial
                                                                        : Commitment::kFull;
}

Constraint wait_at(const Situation& now, double line, const Cause& cause) {
  Constraint stop = stop_at(now, {line}, false, cause.code);
  stop.cause = cause;
  return stop;
}

}  // namespace wayfield
