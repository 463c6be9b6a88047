#pragma once

#include "wayfield/road/route.hpp"

namespace wayfield {

/// Of the stretches of the frame's y axis that lie inside `area`, the one nearest to the origin.
/// Empty if there is none.
Interval nearest_chord(const Polygon& area, const Frame2& frame);

/// Sets `goal.s` and `goal.d` to a roomy box inside its areas, on the road and not before `from`.
/// Leaves them if the route passes no area.
void fit_goal_box(const Route& route, double from, Goal& goal);

}  // namespace wayfield
