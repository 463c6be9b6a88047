#pragma once

#include "io/maps/lane_ground.hpp"

namespace wayfield::routes {

/// What to ask the router for the options' start and goal; nothing if no route joins them.
std::optional<RouteRequest> request_on_lanelets(const LaneMap& map, const Projection& projection,
                                                const RouteOptions& options, const Vehicle& vehicle,
                                                const std::vector<int>& closed = {});

/// Sets the scenario's road and its task's route and start. Its errors do not name the file.
void route_on_lanelets(const LaneGround& ground, const RouteOptions& options,
                       const Vehicle& vehicle, Scenario& scenario);

}  // namespace wayfield::routes
