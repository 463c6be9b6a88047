#pragma once

#include <string_view>

#include "wayfield/base/interval.hpp"
#include "wayfield/rules/cause.hpp"

namespace wayfield {

/// What a traffic rule demands in this cycle. Distances are the `s` of the vehicle's centre.
struct Constraint {
  enum class Kind {
    kStop,     ///< Come to rest at `s.low`, and never pass `s.high`.
    kSpeed,    ///< Within `s`, go no faster than `speed`.
    kOwnSide,  ///< Within `s`, keep out of oncoming lanes.
  };

  Kind kind = Kind::kStop;
  Interval s;
  double speed = kInfinity;
  Cause cause;
};

/// A place on the route that the vehicle's centre should not pass.
struct Halt {
  double s = kInfinity;
  std::string_view reason;
  Cause cause;
};

}  // namespace wayfield
