#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "wayfield/road/lane_map.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// The ground that a map's lanelets cover.
struct RoadSurface {
  std::vector<Polygon> pieces;  ///< One for each row of neighbours. They may overlap.
  std::vector<Polyline> edges;  ///< The outline of their union, with the road on its left.
};

/// Cracks between neighbours and between successors are road. Other cracks are road only if
/// narrower than `crack` metres.
RoadSurface surface_of(const LaneMap& map, double crack = 1e-7);
/// Likewise, with `areas` that are road too.
RoadSurface surface_of(const LaneMap& map, double crack, std::span<const Polygon> areas);

/// The vehicle that a route's line is laid for. By default a mid-size car.
struct Body {
  double length = 4.5;
  double width = 1.65;
  double rear_axle = 1.42;     ///< Behind the centre, m.
  double max_curvature = 0.5;  ///< Of the rear axle's path, 1/m.
};

/// Lanelets of which a route must take one.
struct RouteVia {
  std::vector<int> lanelets;
  std::optional<Vec2> stop;  ///< If set, it has a passenger stop beside this place.
  double wait = kInfinity;   ///< See PassengerStop.
};

struct RouteRequest {
  Pose2 start;
  double speed = 0.0;       ///< At the start, m/s. It sets the length of lane changes.
  std::vector<Goal> goals;  ///< Only their `areas` and `yaw` steer the route.
  /// The route runs at least this far from the start, where the road allows, m.
  double distance = 200.0;
  double beyond = 120.0;  ///< And this far past the goal's area.
  /// How far the vehicle expects to have come when it is due at the goal: lane changes end before,
  /// m.
  double goal_distance = kInfinity;
  Body body;
  /// If not empty, the only lanelets on which the route may start, and meet a goal.
  std::vector<int> start_lanelets;
  std::vector<int> goal_lanelets;
  /// The route passes through none of these. It starts or ends on one only if that is named above.
  std::vector<int> closed_lanelets;
  std::vector<RouteVia> via;  ///< In this order, before the goal.
  /// If above zero, the route is for a trip in traffic, at the lanes' limits or else at this speed
  /// in m/s. It keeps to the slow lane, and goes out of its way for room to change lane.
  double cruise_speed = 0.0;
};

struct RoutingResult {
  /// Its goals are those asked for, with the one that it leads to first. `s` and `d` are set for
  /// those whose areas it passes.
  Route route;
  std::vector<int> lanelets;  ///< In order, with both sides of each lane change.
  int lanelets_to_goal = 0;   ///< How many of them lead to a goal's area; zero if none does.
};

/// The best way over the lanes from the start to a goal's area and on past it. Without an area to
/// reach, it keeps to its lane and goes as straight as the road lets it. `edges` are those of the
/// map's surface. Throws InputError if no lane is near the start.
RoutingResult find_route(const std::shared_ptr<const LaneMap>& map, std::span<const Polyline> edges,
                         const RouteRequest& request);

}  // namespace wayfield
