#pragma once

#include <optional>
#include <vector>

#include "rules/lanes/road_users.hpp"

namespace wayfield::testing {

/// One rule on a straight road, asked ten times a second.
template <class SomeRule>
struct Crossroads {
  static constexpr double kLine = 100.0;

  explicit Crossroads(int signal_id = StopLine::kStopSign) {
    route.stop_lines = {{kLine, signal_id}};
  }

  /// For a vehicle whose front is `room` metres before the line. It starts from `given`.
  std::vector<Constraint> ask(double room, double speed,
                              const std::vector<SignalState>& signals = {},
                              std::vector<Constraint> given = {}) {
    time += 0.1;
    const double s = route.stop_lines[0].s - room - 0.5 * vehicle.length;
    Situation now{rules, vehicle, route, time, s, speed, 0.0, signals, forecasts};
    users.update(now);
    now.users = &users;
    rule.apply(now, given);
    return given;
  }

  /// The reason for which it stops, if it does.
  std::optional<Reason> stops(double room, double speed,
                              const std::vector<SignalState>& signals = {}) {
    const std::vector<Constraint> constraints = ask(room, speed, signals);
    return constraints.empty() ? std::nullopt : std::optional(constraints[0].cause.code);
  }

  Rules rules;
  Vehicle vehicle;
  Route route{Polyline{{0.0, 0.0}, {1000.0, 0.0}}, RoadSection{}};
  std::vector<Forecast> forecasts;
  RoadUsers users;
  SomeRule rule;
  double time = 0.0;
};

}  // namespace wayfield::testing
