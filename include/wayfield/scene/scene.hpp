#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"
#include "wayfield/road/speed_profile.hpp"
#include "wayfield/rules/constraint.hpp"
#include "wayfield/rules/rules.hpp"
#include "wayfield/vehicle/state.hpp"

namespace wayfield {

class LocalMap;
class Term;
struct TyreFit;

/// All that a planner may know in one cycle. It refers to data that lasts for that cycle.
struct Scene {
  double time = 0.0;    ///< When this cycle's command takes effect. Forecasts count from then.
  double period = 0.1;  ///< Until the next cycle, s.
  VehicleState ego;     ///< As expected at `time`.
  FrenetPoint place;    ///< Of `ego` on the route.
  const Route* route = nullptr;
  const SpeedProfile* speeds = nullptr;
  std::span<const Forecast> forecasts;
  bool exact_forecasts = false;  ///< They are the recorded future, and no guess.
  Halt signal;                   ///< For a light or a stop sign.
  Halt route_end;                ///< The end of the route.
  /// The speed from which the vehicle can stop within the ground that the lidar has seen.
  double sight_speed = kInfinity;
  Rules rules;
  /// The user's own costs and limits, which `Mpc` adds to a planner's.
  std::span<const std::shared_ptr<const Term>> terms;
  /// All that the traffic rules demand. `signal` is the nearest stop among them.
  std::span<const Constraint> constraints;
  /// How far the vehicle may go on before its front is over ground that has not been seen, m.
  double seen_way = kInfinity;
  /// What the lidar has seen, where no map vouches for the ground. Else null.
  const LocalMap* map = nullptr;
  const RoadEdges* free_space = nullptr;  ///< The outline of the ground for manoeuvres, or null.
  /// What the road is said or found to give now, m/s^2. A vehicle's own `grip` holds too.
  double grip = kInfinity;
  bool races = false;              ///< `style` is race: all cross the track on their own lines.
  const TyreFit* tyres = nullptr;  ///< In a race, as they have been learned. Else null.

  const Halt& nearest_halt() const { return signal.s < route_end.s ? signal : route_end; }
  /// The speed to drive at `s` when nothing is in the way.
  double free_speed(double s) const {
    double speed = std::min(speeds->at(s), sight_speed);
    for (const Constraint& each : constraints) speed = std::min(speed, each.advice_at(s));
    return speed;
  }
};

}  // namespace wayfield
