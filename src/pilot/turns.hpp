#pragma once

#include <vector>

#include "wayfield/road/route.hpp"

namespace wayfield {

/// A turn that is indicated.
struct IndicatedTurn {
  Interval s;             ///< Of its junction.
  double earliest = 0.0;  ///< Before this `s`, the indicator would mean an earlier fork.
  int side = 1;
};

/// The turns at `route`'s junctions, in order. In a roundabout that is the exit alone.
std::vector<IndicatedTurn> indicated_turns(const Route& route);

}  // namespace wayfield
