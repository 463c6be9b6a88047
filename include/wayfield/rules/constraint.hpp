#pragma once

#include <string_view>

#include "wayfield/base/interval.hpp"
#include "wayfield/rules/cause.hpp"

namespace wayfield {

/// What a traffic rule demands in this cycle. Distances are the `s` of the vehicle's centre. Where
/// the route's line changes lane, an offset moves with the lane that it lies in.
struct Constraint {
  enum class Kind {
    kStop,     ///< Come to rest at `s.low`, and never pass `s.high`.
    kSpeed,    ///< Within `s`, go no faster than `speed`.
    kOwnSide,  ///< Within `s`, keep out of oncoming lanes.
    kCaution,  ///< As `kSpeed`, but only as far as comfort allows, so it is never breached.
    /// Within `s`, keep the centre's offset within `d`, which is given at `s.low`. Each bound holds
    /// where there is a lane beyond it that runs our way.
    kLane,
    /// A wish: move over along `s` to `offset`, which is given at `s.high`, and stay there.
    kOffset,
    kQueue,     ///< A wish: what stands within `s` will move on, so close up behind it.
    kIndicate,  ///< Show the indicator on `side`.
    kLead,      ///< The vehicle joins a lane ahead of the cause's road user, who will follow it.
  };

  Kind kind = Kind::kStop;
  Interval s;
  double speed = kInfinity;
  Cause cause;
  double braking = 0.0;  ///< Of a `kCaution`: with this it is approached, m/s^2.
  Interval d;
  double offset = 0.0;
  int side = 0;  ///< 1 to the left, -1 to the right.

  /// The speed that it advises at `place`; infinite unless it is a `kCaution`.
  double advice_at(double place) const {
    if (kind != Kind::kCaution || place > s.high) return kInfinity;
    return std::sqrt(square(speed) + 2.0 * braking * s.distance(place));
  }
};

/// A place on the route that the vehicle's centre should not pass.
struct Halt {
  double s = kInfinity;
  std::string_view reason;
  Cause cause;
};

}  // namespace wayfield
