#pragma once

#include "io/maps/lane_route.hpp"

namespace wayfield::openscenario {

/// A route whose line is `way`. Where that runs along the lanes of `ground`, the route has their
/// junctions, crossings, stops and limits. `ground` has no map in a scenario without roads.
Route route_along_way(const Polyline& way, const routes::LaneGround& ground, const Body& body,
                      double speed);

}  // namespace wayfield::openscenario
