#pragma once

// Positions, routes and trajectories. Each may depend on where entities are, so it is worked out
// when it is used, which may throw InputError.

#include "io/openscenario/reading/context.hpp"

namespace wayfield::openscenario {

using Position = std::function<Spot(const Stage&)>;
/// Of an element that holds one, such as <Position>.
Position read_position(const Node& holder, Context& context);

/// Its place, also if it was not given by the road. Blames `node` if there is no road.
RoadPlace place_of(const Spot& spot, const Stage& stage, const Node& node);

/// Of a <Route>, or a reference to one.
std::function<Itinerary(const Stage&)> read_route(const Node& node, Context& context);

/// The pose is the follower's, at which a curve without a start of its own begins.
using Trajectory = std::function<std::shared_ptr<const Path>(const Stage&, const Pose2&)>;
/// Of a <Trajectory>, or a reference to one. If `timed`, it must have times.
Trajectory read_trajectory(const Node& node, bool timed, Context& context);

}  // namespace wayfield::openscenario
