#pragma once

#include <string>
#include <vector>

#include "wayfield/road/waypoints.hpp"

namespace wayfield {

Polyline positions_of(std::span<const Waypoint> waypoints);

/// The median distance between neighbours that differ; zero if none do.
double usual_step(std::span<const Vec2> points);

/// "(12.0, 3.5), line 40".
std::string place_of(const Waypoint& waypoint);

/// Drops repeats, stray fixes, steps back, the jitter of standstills, and shunting at either end,
/// and notes how many. Throws InputError if too little is left, or if the log reverses on its way.
void clean_log(std::vector<Waypoint>& log, const Body& body, std::vector<std::string>& notes);

/// Waypoints `spacing` apart on a curve through those of a clean log.
std::vector<Waypoint> fill_in(const std::vector<Waypoint>& log, double spacing, const Body& body);

}  // namespace wayfield
