#pragma once

// The simulator's own geometry of contact. It shares no code with the supervisor's check, so that
// a mistake in one shows in the other.

#include <span>

#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// The distance between two segments; zero if they cross.
double segment_gap(Vec2 a, Vec2 b, Vec2 c, Vec2 d);

/// The distance between two polygons; zero if they touch or one holds the other.
double polygon_gap(std::span<const Vec2> first, std::span<const Vec2> second);

}  // namespace wayfield
