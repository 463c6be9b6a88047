#pragma once

#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// A point-cloud map, from noisy scans taken along the tasks' routes. Of `actors` it holds those
/// that are there from the start and never move.
Cloud survey(const Scenario& scenario, std::span<const Actor> actors, const RunConfig& config,
             int seed);

}  // namespace wayfield
