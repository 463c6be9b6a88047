#pragma once

// The places on a lane map that a user's words name.

#include "io/routes/parts.hpp"

namespace wayfield::routes {

/// Its name, or else its id.
std::string label_of(const Lanelet& lanelet);

/// The start or the goal: a pose, and the lanelets that may serve it.
struct End {
  Pose2 pose;
  std::vector<int> lanelets;
};

/// A vehicle's length in from the lanelet's beginning, or from its end.
End end_on(const LaneMap& map, int index, bool is_start, const Body& body);

/// The ways in which the text of --start or --goal can be meant: a two-way lane gives two. Throws
/// InputError if there is none.
std::vector<End> ends_named(const LaneMap& map, const std::string& text, bool is_start,
                            const Projection& projection, const Body& body);

/// Throws InputError.
std::vector<RouteVia> via_named(const LaneMap& map, std::span<const Via> places,
                                const Projection& projection, const Body& body);

}  // namespace wayfield::routes
