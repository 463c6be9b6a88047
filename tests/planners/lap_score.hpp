#pragma once

// Scores a lap from the plant's true states, for the tests of `risk`.

#include "planners/risk/learning_bicycle.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::testing {

struct LapScore {
  double model_error = 0.0;  ///< The mean 2-norm of one step's error in both speeds and yaw rate.
  double offset = 0.0;       ///< RMS, from the route's line.
  double worst_slip = 0.0;
  /// The `s` of each cycle, and whether a tyre slips too much or a circle is over the edge in it.
  std::vector<std::pair<double, bool>> broken;
};

/// The drive has no actuator delay, and its period is the planner's step.
inline LapScore score_lap(const Route& route, const PilotConfig& config, const Drive& drive) {
  const Vehicle& car = config.vehicle;
  // Given the same states it learns as the planner's did, and each step is scored before that.
  risk::LearningBicycle model(config.planning.risk, car);
  LapScore score;
  Command last;
  double s = 0.0;
  const std::size_t count = drive.cycles.size() - 1;
  for (std::size_t i = 0; i < count; ++i) {
    const Cycle& cycle = drive.cycles[i];
    VehicleState seen = cycle.state;
    seen.steer = last.steer;
    seen.accel = last.accel;
    last = cycle.command;
    model.observe(cycle.time, seen);
    StepJacobian unused;
    const VehicleState said = model.advance(
        seen,
        {(last.steer - seen.steer) / config.period, (last.accel - seen.accel) / config.period},
        unused);
    const VehicleState& came = drive.cycles[i + 1].state;
    score.model_error +=
        std::hypot(came.speed - said.speed, came.lateral_speed - said.lateral_speed,
                   came.yaw_rate - said.yaw_rate);

    const FrenetPoint place = route.line.project(came.position, s);
    s = place.s;
    score.offset += square(place.d);
    bool broken = false;
    for (const double arm : {-car.rear_axle, 0.0, car.front_axle}) {
      const FrenetPoint circle = route.line.project(came.position + arm * direction(came.yaw), s);
      broken = broken || !route.edges_at(circle.s).grown(-0.5 * car.width).contains(circle.d);
      if (arm == 0.0) continue;
      const double course = std::atan2(came.lateral_speed + arm * came.yaw_rate, came.speed);
      const double slip = std::abs(course - (arm > 0.0 ? came.steer : 0.0));
      score.worst_slip = std::max(score.worst_slip, slip);
      broken = broken || slip > config.planning.risk.max_slip;
    }
    score.broken.emplace_back(s, broken);
  }
  score.model_error /= count;
  score.offset = std::sqrt(score.offset / count);
  return score;
}

}  // namespace wayfield::testing
