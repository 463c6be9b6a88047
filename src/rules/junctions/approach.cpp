#include "rules/junctions/approach.hpp"

namespace wayfield {

Commitment commitment_at(const Situation& now, double line) {
  constexpr double kFirm = 1.25;        // Times the comfortable.
  constexpr double kReserveTime = 0.3;  // s. A stop aims short of its line.
  const Vehicle& vehicle = now.vehicle;
  const auto stops = [&](double brake, double jerk) {
    const double reserve = std::min(kReserveTime * now.speed, 0.8 * vehicle.scale());
    return now.front() + way_to_stop(now, brake, jerk) + reserve <= line;
  };
  if (stops(vehicle.comfort_brake, vehicle.comfort_jerk)) return Commitment::kNone;
  const double brake = std::min(kFirm * vehicle.comfort_brake, -vehicle.accel_range(0.0).low);
  return stops(brake, kFirm * vehicle.comfort_jerk) ? Commitment::kPartial : Commitment::kFull;
}

Constraint wait_at(const Situation& now, double line, const Cause& cause) {
  Constraint stop = stop_at(now, {line}, false, cause.code);
  stop.cause = cause;
  return stop;
}

}  // namespace wayfield
