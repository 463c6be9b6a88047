#pragma once

// Encounters that test the tracker and the driver together, on simulated lidar.

#include <fmt/core.h>

#include "support/drives.hpp"

namespace wayfield::testing {

inline Scenario on_lidar(const std::string& yaml) {
  return scenario_of("format_version: 1\nsettings: {sense: lidar}\n" + yaml);
}

/// A car, `gap` metres ahead and as fast, brakes to a halt at `time`. The limit is a little higher,
/// so that the vehicle closes up as far as it will.
inline Scenario braking_lead(double speed, double gap, double time, double braking) {
  const double end = time + speed / braking + 3.0;
  return on_lidar(fmt::format(
      "road: {{length: {4}, speed_limit: {5}}}\n"
      "actors: [{{type: car, s: {1}, speed: {0}, "
      "manoeuvres: [{{time: {2}, speed: 0, duration: {3}}}]}}]\n"
      "time_limit: {6}\nstart: {{s: 10, speed: {0}}}\ngoal: end\n",
      speed, 14.5 + gap, time, speed / braking, 400.0 + speed * end, 1.12 * speed, end));
}

/// A car comes the other way, `offset` metres left of our lane's middle, and does not give way.
inline Scenario intruding_oncomer(double speed, double its_speed, double offset) {
  return on_lidar(
      fmt::format("road: {{length: 400, speed_limit: {0}, oncoming: 1}}\n"
                  "actors: [{{type: car, s: {1}, speed: {2}, offset: {3}}}]\n"
                  "time_limit: 16\nstart: {{s: 10, speed: {0}}}\ngoal: {{s: {4}}}\n",
                  speed, 14.5 + 5.0 * (speed + its_speed), -its_speed, offset, 10.0 + 7.0 * speed));
}

/// Someone crosses at a mean `pace` from behind a van at `offset`. They set off so as to meet the
/// middle of a vehicle that keeps its speed.
inline Scenario runner_behind_van(double speed, double pace, double offset) {
  const double place = 10.0 + 4.0 * speed;
  const double side = offset < 0.0 ? -1.0 : 1.0;
  const double start = offset + 0.2 * side;
  const double duration = 2.0 * std::abs(start) / pace;
  return on_lidar(
      fmt::format("road: {{length: 300, speed_limit: {0}, oncoming: 1}}\nactors:\n"
                  "- {{type: truck, size: [5.5, 2.0, 2.4], s: {1}, offset: {2}}}\n"
                  "- {{type: pedestrian, s: {3}, offset: {4}, yaw: {5}, "
                  "manoeuvres: [{{within: {6}, offset: {7}, duration: {8}}}]}}\n"
                  "time_limit: 20\nstart: {{s: 10, speed: {0}}}\ngoal: {{s: {9}}}\n",
                  speed, place - 4.0, offset, place, start, -1.57 * side, 0.5 * duration * speed,
                  -start, duration, place + 8.0));
}

}  // namespace wayfield::testing
