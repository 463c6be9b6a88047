#pragma once

#include "wayfield/prediction/forecast.hpp"

namespace wayfield {

/// Whether the object is there now, and stays where it is for good.
inline bool stands_for_good(const Forecast& forecast) {
  return !forecast.moves() && forecast.present.low <= 0.0 && forecast.present.high == kInfinity;
}

}  // namespace wayfield
