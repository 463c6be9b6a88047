#pragma once

// The ground that a car may use besides the lanes.

#include <span>

#include "geometry/region.hpp"

namespace wayfield::sumo {

/// Adds the ground that a car needs where `centre` bends more sharply than a street does, and the
/// kerbs of the `pavements` that this takes in.
void pave_sharp_bends(const Polyline& centre, double width, const Region& pavements,
                      std::vector<Polygon>& areas, std::vector<Polyline>& kerbs);

/// A junction's shape takes in its walking areas. This is the rest, as far as it is seen from its
/// middle. Empty if the middle is not road.
Polygon between_kerbs(const Polygon& junction, std::span<const Polygon> walking_areas);

}  // namespace wayfield::sumo
