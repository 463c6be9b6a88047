#pragma once

#include <span>
#include <string_view>

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"
#include "wayfield/scene/speed_profile.hpp"
#include "wayfield/vehicle/state.hpp"

namespace wayfield {

/// A place on the route that the vehicle's centre should not pass.
struct Halt {
  double s = kInfinity;
  std::string_view reason;
};

/// All that a planner may know in one cycle. It refers to data that lasts for that cycle.
struct Scene {
  double time = 0.0;    ///< When this cycle's command takes effect. Forecasts count from then.
  double period = 0.1;  ///< Until the next cycle, s.
  VehicleState ego;     ///< As expected at `time`.
  FrenetPoint place;    ///< Of `ego` on the route.
  const Route* route = nullptr;
  const SpeedProfile* speeds = nullptr;
  std::span<const Forecast> forecasts;
  Halt signal;     ///< For a light or a stop sign.
  Halt route_end;  ///< The end of the route.
  Halt sight;      ///< The end of the ground that the lidar has seen.

  const Halt& nearest_halt() const {
    const Halt& nearer = signal.s < sight.s ? signal : sight;
    return nearer.s < route_end.s ? nearer : route_end;
  }
};

}  // namespace wayfield
