#pragma once

// What the rules of junctions and crossings share.

#include "prediction/ways.hpp"
#include "rules/outlook.hpp"
#include "rules/stop_line.hpp"

namespace wayfield {

/// The junctions or crossings that the vehicle has not left, as far as it must mind them yet.
template <class Place>
std::span<const Place> places_ahead(const Situation& now, const std::vector<Place>& places) {
  const double rear = now.s - 0.5 * now.vehicle.length;
  const double reach = now.front() + 10.0 * now.vehicle.length + 3.0 * now.speed +
                       square(now.speed) / now.vehicle.comfort_brake;
  const auto first =
      std::ranges::partition_point(places, [&](const Place& each) { return each.s.high < rear; });
  return {first,
          std::find_if(first, places.end(), [&](const Place& each) { return each.s.low > reach; })};
}

/// In a replay nobody minds a priority, and followers do not brake for a vehicle that waits. There
/// the planner gives way to whatever it would meet.
inline std::span<const Junction> junctions_ahead(const Situation& now) {
  return now.rules.traffic_reacts ? places_ahead(now, now.route.junctions)
                                  : std::span<const Junction>();
}

/// How free the vehicle still is to wait at a line.
enum class Commitment {
  kNone,     ///< It can stop in comfort.
  kPartial,  ///< It would take a firm stop.
  kFull,
};

Commitment commitment_at(const Situation& now, double line);

/// To wait with the front at `line`.
Constraint wait_at(const Situation& now, double line, const Cause& cause);

/// When the vehicle will be on a stretch: from when its front enters, to when its rear leaves.
inline Interval time_on(const Situation& now, Interval stretch) {
  const Interval centre = stretch.grown(0.5 * now.vehicle.length);
  return {now.outlook->time_at(centre.low), now.outlook->time_at(centre.high)};
}

}  // namespace wayfield
