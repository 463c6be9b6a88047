#pragma once

// Drives a scenario, and judges the pilot's commands and any collision or road exit with hindsight.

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
  /// It left the road, where full braking would have stayed on it and met nothing.
  bool avoidable_exit = false;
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

/// A drive as it went, to be played again.
struct Replay {
  const Scenario& scenario;
  const RunConfig& config;
  int seed;
  const Drive& drive;
  const std::vector<std::vector<Object>>& reported;  ///< In each cycle.

  /// How it ends if it goes as it did until cycle `onset`, and the vehicle then brakes with all its
  /// strength, keeping its offset from the line. `jerk` may be infinite. To touch `believed`, which
  /// may be a ghost, is a collision too.
  std::optional<Outcome> with_full_braking(std::size_t onset, double jerk,
                                           const Object* believed = nullptr) const {
    const Vehicle& vehicle = config.pilot.vehicle;
    const FrenetPoint start = line().project_anywhere(drive.cycles[onset].state.pose());
    Simulation simulation(scenario, config, {.seed = seed});
    for (std::size_t k = 0; k < onset; ++k) simulation.step(drive.cycles[k].command);
    double accel = onset == 0 ? 0.0 : drive.cycles[onset - 1].command.accel;
    while (!simulation.outcome() && simulation.now().time < drive.cycles.back().time + 3.0) {
      const VehicleState& state = simulation.now().state;
      const Frame2 body = Frame2::at(state.pose());
      if (believed != nullptr &&
          separation(vehicle.footprint().placed(body), believed->outline()).distance <= 0.0)
        return Outcome::kCollision;
      const double s = line().project(state.position, start.s).s + vehicle.length + state.speed;
      const Vec2 aim = body.to_local(line().to_world({s, start.d}));
      accel = std::max(accel - jerk * config.pilot.period, -vehicle.max_brake);
      simulation.step({accel, std::atan(2.0 * vehicle.wheelbase() * aim.y / squared_norm(aim))});
    }
    return simulation.outcome();
  }

  const ReferenceLine& line() const { return scenario.tasks[0].route.line; }

  /// The offsets that the vehicle covered in cycle `k`.
  Interval strip_at(std::size_t k) const {
    const Pose2 pose = drive.cycles[k].state.pose();
    return strip_of(line(), config.pilot.vehicle.footprint().placed(Frame2::at(pose)),
                    line().project_anywhere(pose).s);
  }
};

inline void judge_collision(const Replay& replay, Hindsight& result) {
  const std::vector<Cycle>& cycles = replay.drive.cycles;
  const Interval strip = replay.strip_at(cycles.size() - 1);
  for (std::size_t k = 0; k < replay.reported.size(); ++k) {
    const std::vector<Object>& objects = replay.reported[k];
    const auto other = std::ranges::find(objects, result.metrics.collision->actor_id, &Object::id);
    if (other == objects.end() || !is_hazard(replay.line(), *other, cycles[k].state, strip))
      continue;
    const auto avoids = [&](double jerk) {
      return replay.with_full_braking(k, jerk) != Outcome::kCollision;
    };
    result.visible_at = cycles[k].time;
    result.avoidable = avoids(kInfinity);
    result.avoidable_within_jerk = result.avoidable && avoids(replay.config.pilot.vehicle.max_jerk);
    return;
  }
}

/// The braking begins three seconds before the exit or, if later, when something new was last
/// reported in the vehicle's way. If that stands, it is believed.
inline bool is_avoidable_exit(const Replay& replay) {
  const auto& reported = replay.reported;
  const auto cycles = static_cast<std::size_t>(std::lround(3.0 / replay.config.pilot.period));
  std::size_t onset = reported.size() - std::min(cycles, reported.size());
  const Object* believed = nullptr;
  for (std::size_t k = std::max<std::size_t>(onset, 1); k < reported.size(); ++k) {
    for (const Object& object : reported[k]) {
      const auto has_it = [&](const std::vector<Object>& earlier) {
        return std::ranges::find(earlier, object.id, &Object::id) != earlier.end();
      };
      if (std::ranges::any_of(std::span(reported).first(k), has_it) ||
          !is_hazard(replay.line(), object, replay.drive.cycles[k].state, replay.strip_at(k)))
        continue;
      onset = k;
      believed = object.velocity == Vec2{} ? &object : nullptr;
    }
  }
  const std::optional<Outcome> end = replay.with_full_braking(onset, kInfinity, believed);
  return end != Outcome::kCollision && end != Outcome::kOffRoad;
}

/// The scenario has one task, and is sensed as objects.
inline Hindsight drive_with_hindsight(const Scenario& scenario, const RunConfig& config, int seed) {
  const Vehicle& vehicle = config.pilot.vehicle;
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
  const Replay replay{scenario, config, seed, drive, reported};
  if (drive.metrics.collision) judge_collision(replay, result);
  result.avoidable_exit = drive.metrics.outcome == Outcome::kOffRoad && is_avoidable_exit(replay);
  return result;
}

}  // namespace wayfield::testing
