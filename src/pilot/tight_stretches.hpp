#pragma once

#include <optional>
#include <vector>

#include "road/road_edges.hpp"
#include "wayfield/planners/freespace_config.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// What manoeuvres are tried out with, before a route is driven.
struct Trial {
  const Vehicle& vehicle;
  const FreespaceConfig& config;
  const RoadEdges& ground;
  Pose2 start;
  double least_run_up = 0.0;  ///< Vehicle lengths between a spot and the ends of its stretch.
};

struct TrialResult {
  double seconds = 0.0;  ///< That the manoeuvres take.
  /// The spot that no manoeuvre gets past, if there is one.
  std::optional<Interval> impasse;
  bool is_proven = false;  ///< Not just none found.
};

/// Gives the route a tight stretch round each of `spots`, which are in order along its line, and
/// one to its goal pose. A manoeuvre has been planned for each. The vehicle starts at `start_s`.
TrialResult mark_tight_stretches(Route& route, double start_s, std::vector<Interval> spots,
                                 const Trial& trial);

}  // namespace wayfield
