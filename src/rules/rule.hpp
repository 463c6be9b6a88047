#pragma once

#include <span>
#include <vector>

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"
#include "wayfield/road/speed_profile.hpp"
#include "wayfield/rules/constraint.hpp"
#include "wayfield/rules/rules.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

class Outlook;
class RoadUsers;
class Ways;

/// All that a rule may know in one cycle.
struct Situation {
  const Rules& rules;
  const Vehicle& vehicle;
  const Route& route;
  double time = 0.0;
  double s = 0.0;  ///< Of the vehicle's centre.
  double speed = 0.0;
  double accel = 0.0;
  std::span<const SignalState> signals;
  std::span<const Forecast> forecasts;
  double d = 0.0;                        ///< The offset of the vehicle's centre.
  std::span<const Object> objects;       ///< Those of the forecasts.
  const SpeedProfile* speeds = nullptr;  ///< Null: the vehicle's cruising speed.
  double yaw = 0.0;
  // The rulebook works these out.
  const Ways* ways = nullptr;  ///< Empty unless a junction is near.
  const Outlook* outlook = nullptr;
  const RoadUsers* users = nullptr;

  double front() const { return s + 0.5 * vehicle.length; }

  /// The stretch of the route that matters yet: to well beyond a gentle stop.
  Interval in_sight() const {
    constexpr double kLeastSight = 300.0;  // m
    return {s - vehicle.length,
            front() + std::max(kLeastSight, square(speed) / vehicle.comfort_brake)};
  }
};

/// One traffic rule. What it remembers is keyed by the map's elements and not by distances along
/// the route, so it serves one route after another.
class Rule {
 public:
  virtual ~Rule() = default;

  /// The most constraints that it may give on `route` in a cycle.
  virtual std::size_t most_constraints(const Route& route) const = 0;
  /// Adds this cycle's to those of the rules before it. Does not allocate.
  virtual void apply(const Situation& now, std::vector<Constraint>& constraints) = 0;
};

}  // namespace wayfield
