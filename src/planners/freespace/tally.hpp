#pragma once

#include "planners/freespace/chassis.hpp"

namespace wayfield::freespace {

/// A guess at the time that a chain of arcs will take once it is smoothed, with the cost of its
/// changes of gear.
struct Tally {
  double cost = 0.0;   ///< s
  double leg = 0.0;    ///< The length since the last change of gear, negative in reverse.
  double steer = 0.0;  ///< At the end.
  int legs = 0;
  bool steers_freely = false;  ///< No angle is given to begin with.

  Gear gear() const { return leg < 0.0 ? Gear::kReverse : Gear::kForward; }

  /// With `length` more metres at the angle `next_steer`.
  Tally then(const Chassis& chassis, double next_steer, double length) const {
    // Much of the steering is done while driving, and the optimiser spares some more.
    constexpr double kSteeringShare = 0.35;
    if (length == 0.0) return *this;
    Tally next{cost, length, next_steer, legs};
    if (!steers_freely)
      next.cost += kSteeringShare * std::abs(next_steer - steer) / chassis.steer_rate;
    if (leg * length > 0.0) {
      next.leg += leg;
      next.cost -= chassis.time_for(std::abs(leg), gear());
    } else if (next.legs++ > 0) {
      next.cost += chassis.shift_cost;
    }
    next.cost += chassis.time_for(std::abs(next.leg), next.gear());
    return next;
  }

  /// With the chain of `rest` after it, which was tallied from its far end.
  Tally joined(const Chassis& chassis, const Tally& rest) const {
    if (rest.legs == 0) return *this;
    Tally whole = then(chassis, rest.steer, rest.leg);
    whole.cost += rest.cost - chassis.time_for(std::abs(rest.leg), rest.gear());
    whole.legs += rest.legs - 1;
    // Gears alternate, so the last one follows from the count.
    whole.leg = rest.legs % 2 == 1 ? rest.leg : -rest.leg;
    return whole;
  }
};

}  // namespace wayfield::freespace
