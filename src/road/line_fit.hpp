#pragma once

#include "road/road_edges.hpp"
#include "wayfield/road/routing.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

inline Body body_of(const Vehicle& vehicle) {
  return {vehicle.length, vehicle.width, vehicle.rear_axle, vehicle.max_curvature()};
}

/// Moves a smooth line of closely spaced points where a body whose centre follows it would turn
/// too tightly or come near an edge. Gives a point for each.
Polyline fit_to_body(const Polyline& centres, const RoadEdges& edges, const Body& body);

/// The first of `centres` at which the body turns tighter than it can or touches an edge; their
/// number if there is none.
std::size_t first_misfit(const Polyline& centres, const RoadEdges& edges, const Body& body);

}  // namespace wayfield
