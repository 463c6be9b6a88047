#pragma once

#include <optional>

#include "road/road_edges.hpp"
#include "wayfield/road/routing.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

inline Body body_of(const Vehicle& vehicle) {
  return {vehicle.length, vehicle.width, vehicle.rear_axle, vehicle.max_curvature()};
}

/// The pose of a body whose centre follows `line`. In a bend it points outwards.
inline Pose2 pose_along(const ReferenceLine& line, double s, const Body& body) {
  const LinePoint point = line.at(s);
  const double bend = line.at(s - body.rear_axle).curvature;
  return {point.position, point.heading - std::asin(std::clamp(body.rear_axle * bend, -0.8, 0.8))};
}

/// What a line through traffic keeps off besides the edges, as far as it can.
struct Street {
  RoadEdges markings;   ///< It rather turns tightly than crosses one.
  RoadEdges pavements;  ///< Up to these, people stand.
};

/// Moves a smooth line of closely spaced points where a body whose centre follows it would turn
/// too tightly or come near an edge. Gives a point for each.
Polyline fit_to_body(const Polyline& centres, const RoadEdges& edges, const Body& body,
                     const Street* street = nullptr);

/// The first of `centres` at which the body turns tighter than it can or touches an edge; their
/// number if there is none.
std::size_t first_misfit(const Polyline& centres, const RoadEdges& edges, const Body& body);

/// Likewise, all such stretches of `line` within `along`.
std::vector<Interval> misfits(const ReferenceLine& line, Interval along, const RoadEdges& edges,
                              const Body& body);

/// Whether an edge runs through the body at `pose`.
bool touches(const RoadEdges& edges, const Body& body, const Pose2& pose);
/// The heading nearest to that of `pose` with which it does not, if there is one.
std::optional<double> fitting_yaw(const RoadEdges& edges, const Body& body, const Pose2& pose);

}  // namespace wayfield
