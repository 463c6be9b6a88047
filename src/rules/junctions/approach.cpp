#include "rules/junctions/approach.hpp"

namespace wayfield {

Commitment commitment_at(const Situation& now, double line) {
  constexpr double kFirmBraking = 1.25;  // Times the comfortable.
  constexpr double kFirmJerk = 2.0;
  constexpr double kReserveTime = 0.3;  // s. A stop aims short of its line.
  constexpr double kInching = 0.6;      // m/s
  constexpr double kNose = 0.25;        // m
  const Vehicle& vehicle = now.vehicle;
  const double room = line - now.front();
  // One that has all but come to rest with its nose on the line has not entered.
  if (now.speed < kInching * vehicle.scale() && room > -kNose * vehicle.scale())
    return Commitment::kNone;
  const double reserve = std::min(kReserveTime * now.speed, 0.8 * vehicle.scale());
  if (way_to_stop(now, vehicle.comfort_brake, vehicle.comfort_jerk) + reserve <= room)
    return Commitment::kNone;
  const double brake =
      std::min(kFirmBraking * vehicle.comfort_brake, -vehicle.accel_range(0.0).low);
  const double firm_way = way_to_stop(now, brake, kFirmJerk * vehicle.comfort_jerk);
  return 1.1 * firm_way <= room ? Commitment::kPartial : Commitment::kFull;
}

Constraint wait_at(const Situation& now, double line, const Cause& cause) {
  Constraint stop = stop_at(now, {line}, false, cause.code);
  stop.cause = cause;
  return stop;
}

}  // namespace wayfield
