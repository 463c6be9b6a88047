#pragma once

// What lights and priorities ask of other drivers. Forecasts and rules both take it from here.

#include <algorithm>
#include <optional>
#include <span>

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// m/s^2. Drivers brake up to this hard for a red light, or for one who has priority.
inline constexpr double kDutifulBraking = 5.0;

using Light = std::optional<SignalColour>;  ///< Empty if there is none, or it is not known.

inline Light light_of(std::span<const SignalState> signals, std::optional<int> id) {
  const auto found = std::ranges::find_if(signals, [&](auto& each) { return each.id == id; });
  return found == signals.end() ? Light{} : found->colour;
}

/// The even braking that ends within `room`.
inline double braking_for(double speed, double room) {
  constexpr double kAtRest = 0.3;    // m/s
  constexpr double kOverhang = 1.0;  // m that one who stands may be over a line.
  if (speed < kAtRest) return room > -kOverhang ? 0.0 : kInfinity;
  return room > 0.0 ? square(speed) / (2.0 * room) : kInfinity;
}

/// Whether a driver whose front is `room` before a light is expected to stop at it.
inline bool stops_at_light(Light light, double room, double speed, double accel) {
  constexpr double kWillingBraking = 2.0;  // m/s^2, for a yellow.
  if (!light || !demands_stop(*light)) return false;
  const bool is_resolved = *light == SignalColour::kRed || accel < -0.5 * kWillingBraking;
  return braking_for(speed, room) <= (is_resolved ? kDutifulBraking : kWillingBraking);
}

/// Who goes first, under the lights that each has at this junction.
inline Priority priority_at(const Conflict& conflict, Light ours, Light theirs) {
  using enum SignalColour;
  if (ours == theirs && ours != kRed) return conflict.priority;
  if (ours == kGreenArrow || theirs == kFlashingRed) return Priority::kOurs;
  if (ours == kFlashingRed) return Priority::kTheirs;
  if (!ours || ours == kOff || ours == kFlashingYellow) return conflict.priority;
  if (ours == kGreen && theirs == kGreenArrow) return Priority::kTheirs;
  // The cross street has red or, if we have not left yet, lets us clear the junction.
  return conflict.oncoming || (ours == kGreen && theirs == kGreen) ? conflict.priority
                                                                   : Priority::kOurs;
}

/// Where a driver on `conflict.other` waits, along that lanelet.
inline double line_of_other(const LaneMap& map, const Conflict& conflict) {
  for (const Conflict& mirror : map.conflicts(conflict.other)) {
    if (mirror.s.low == conflict.other_s.low) return mirror.line;
  }
  return 0.0;
}

}  // namespace wayfield
