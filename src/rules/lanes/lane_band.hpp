#pragma once

#include "road/lane_trace.hpp"
#include "wayfield/rules/constraint.hpp"

namespace wayfield {

/// The offsets that a `kLane` allows, along the route.
class LaneBand {
 public:
  LaneBand(const Route& route, const Constraint& constraint)
      : s_(constraint.s),
        right_(route, {s_.low, constraint.d.low}),
        left_(route, {s_.low, constraint.d.high}) {}

  /// Quickest for places in order.
  Interval at(double s) {
    if (!s_.contains(s)) return {};
    const auto bound = [&](LaneTrace& trace, int side) {
      const double offset = trace.move_to(s);
      return lane_over(trace.section(), trace.lane(), side) != nullptr ? offset : side * kInfinity;
    };
    return {bound(right_, -1), bound(left_, 1)};
  }

 private:
  Interval s_;
  LaneTrace right_;
  LaneTrace left_;
};

}  // namespace wayfield
