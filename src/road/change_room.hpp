#pragma once

// What a lane change needs on a trip in traffic.

#include "road/lane_row.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield {

inline bool is_trip(const RouteRequest& request) { return request.cruise_speed > 0.0; }

inline double trip_speed(const Lanelet& lanelet, const RouteRequest& request) {
  return lanelet.speed_limit < kInfinity ? lanelet.speed_limit : request.cruise_speed;
}

inline double easy_change_length(double speed) { return std::clamp(4.0 * speed, 30.0, 120.0); }

/// Where to change lane within `room`: early, which leaves the rest for finding a gap.
inline Interval early_change(Interval room, double speed) {
  const double length =
      std::min({room.width(), std::max(0.6 * room.width(), easy_change_length(0.0)),
                easy_change_length(speed)});
  const double begin = room.low + 0.25 * std::min(room.width() - length, length);
  return {begin, begin + length};
}

/// The longest stretch of a lanelet, in shares of its length, on which no third one meets it or its
/// neighbour on `side`.
inline Interval clear_of_junctions(const LaneMap& map, int index, int side) {
  const std::array pair{index, lane_beside(map, index, side)};
  std::vector<Interval> zones{{1.0, 1.0}};
  for (const int lane : pair) {
    for (const Conflict& conflict : map.conflicts(lane)) {
      if (std::ranges::count(pair, conflict.other) == 0)
        zones.push_back({conflict.s.low / map.length(lane), conflict.s.high / map.length(lane)});
    }
  }
  std::ranges::sort(zones, {}, &Interval::low);
  Interval longest{0.0, 0.0};
  double from = 0.0;
  for (const Interval zone : zones) {
    if (zone.low - from > longest.width()) longest = {from, zone.low};
    from = std::max(from, zone.high);
  }
  return longest;
}

}  // namespace wayfield
