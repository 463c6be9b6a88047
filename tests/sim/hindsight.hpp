#pragma once

// Drives a scenario, and judges the pilot's commands and any collision with hindsight.

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "wayfield/sim/simulation.hpp"

namespace wayfield::testing {

struct Hindsight {
  Metrics metrics;
  int bad_commands = 0;  ///< Not finite, or beyond a limit or a rate limit.
  /// Of a collision: when the other party was first reported as a hazard, and whether full braking
  /// from then on avoids every collision.
  std::optional<double> visible_at;
  bool avoidable = false;
  /// The same, with brakes that come on no faster than `vehicle.max_jerk` lets the pilot's.
  bool avoidable_within_jerk = false;
};

/// `elapsed` is by the pilot's clock, and at least a period.
inline bool within_limits(const Vehicle& vehicle, Command command, Command last, double elapsed) {
  constexpr double kRounding = 1e-9;
  return std::abs(command.steer) <= vehicle.max_steer && command.accel >= -vehicle.max_brake &&
         command.accel <= vehicle.max_accel &&
         std::abs(command.steer - last.steer) <= elapsed * vehicle.max_steer_rate + kRounding &&
         std::abs(command.accel - last.accel) <= elapsed * vehicle.max_jerk + kRounding;
}

/// The offsets from `line` that `outline` covers.
inline Interval strip_of(const ReferenceLine& line, const ConvexPolygon& outline, double s) {
  Interval strip = Interval::none();
  for (const Vec2 corner : outline) strip.include(line.project(corner, s).d);
  return strip;
}

/// A hazard is ahead, and in the strip of road where the vehicle crashed or, by its velocity, there
/// within three seconds.
inline bool is_hazard(const ReferenceLine& line, const Object& object, const VehicleState& own,
                      Interval crash_strip) {
  const double s = line.project_anywhere(object.pose).s;
  Interval strip = strip_of(line, object.outline(), s);
  const double drift = 3.0 * cross(line.at(s).tangent, object.velocity);
  strip = {strip.low + std::min(drift, 0.0), strip.high + std::max(drift, 0.0)};
  return s > line.project_anywhere(own.pose()).s && strip.overlaps(crash_strip);
}

/// Whether there is no collision if `drive` goes as it did until cycle `onset`, and the vehicle
/// then brakes with all its strength, keeping its offset from the line. `jerk` may be infinite.
inline bool full_braking_avoids(const Scenario& scenario, const RunConfig& config, int seed,
                                const Drive& drive, std::size_t onset, double jerk) {
  const ReferenceLine& line = scenario.tasks[0].route.line;
  const Vehicle& vehicle = config.pilot.vehicle;
  const FrenetPoint start = line.project_anywhere(drive.cycles[onset].state.pose());
  Simulation simulation(scenario, config, {.seed = seed});
  for (std::size_t k = 0; k < onset; ++k) simulation.step(drive.cycles[k].command);
  double accel = onset == 0 ? 0.0 : drive.cycles[onset - 1].command.accel;
  while (!simulation.outcome() && simulation.now().time < drive.cycles.back().time + 3.0) {
    const VehicleState& state = simulation.now().state;
    const double s = line.project(state.position, start.s).s + vehicle.length + state.speed;
    const Vec2 aim = Frame2::at(state.pose()).to_local(line.to_world({s, start.d}));
    accel = std::max(accel - jerk * config.pilot.period, -vehicle.max_brake);
    simulation.step({accel, std::atan(2.0 * vehicle.wheelbase() * aim.y / squared_norm(aim))});
  }
  return simulation.outcome() != Outcome::kCollision;
}

/// The scenario has one task, and is sensed as objects.
inline Hindsight drive_with_hindsight(const Scenario& scenario, const RunConfig& config, int seed) {
  const Vehicle& vehicle = config.pilot.vehicle;
  const ReferenceLine& line = scenario.tasks[0].route.line;
  Simulation simulation(scenario, config, {.seed = seed});
  Pilot pilot(config.pilot, simulation.task().route);
  Hindsight result;
  std::vector<std::vector<Object>> reported;
  Command last;
  for (double clock = 0.0; !simulation.outcome();) {
    const Observation& observation = simulation.observe();
    reported.emplace_back(observation.objects.begin(), observation.objects.end());
    const double elapsed = observation.time - std::exchange(clock, observation.time);
    const Decision& decision = pilot.step(observation);
    if (!within_limits(vehicle, decision.command, last, std::max(elapsed, config.pilot.period)))
      ++result.bad_commands;
    last = decision.command;
    Cycle& cycle = simulation.step(last);
    cycle.status = decision.status;
    cycle.ms = decision.ms;
  }
  const Drive drive = simulation.finish().drives[0];
  result.metrics = drive.metrics;
  if (!drive.metrics.collision) return result;

  const Pose2 end = drive.cycles.back().state.pose();
  const Interval strip =
      strip_of(line, vehicle.footprint().placed(Frame2::at(end)), line.project_anywhere(end).s);
  for (std::size_t k = 0; k < reported.size(); ++k) {
    const auto other =
        std::ranges::find(reported[k], drive.metrics.collision->actor_id, &Object::id);
    if (other == reported[k].end() || !is_hazard(line, *other, drive.cycles[k].state, strip))
      continue;
    result.visible_at = drive.cycles[k].time;
    result.avoidable = full_braking_avoids(scenario, config, seed, drive, k, kInfinity);
    result.avoidable_within_jerk =
        result.avoidable && full_braking_avoids(scenario, config, seed, drive, k, vehicle.max_jerk);
    break;
  }
  return result;
}

}  // namespace wayfield::testing
