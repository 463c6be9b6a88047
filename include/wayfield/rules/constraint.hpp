#pragma once

#include <string_view>

#include "wayfield/base/interval.hpp"

namespace wayfield {

/// A place on the route that the vehicle's centre should not pass.
struct Halt {
  double s = kInfinity;
  std::string_view reason;
};

}  // namespace wayfield
