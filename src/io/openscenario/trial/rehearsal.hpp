#pragma once

#include "io/openscenario/story/play.hpp"

namespace wayfield::openscenario {

/// The ego vehicle's first contact.
struct Impact {
  int entity = 0;
  int step = 0;
  double speed = 0.0;  ///< Of closing, along the ego vehicle's axis.
};

std::optional<Impact> impact_in(const Play& play);

/// A scenario, played with a passive ego vehicle in steps of `Play::kStep`.
struct Rehearsal {
  /// Throws InputError.
  explicit Rehearsal(const Source& source);

  double duration() const { return Play::kStep * static_cast<double>(speeds.size() - 1); }
  double distance() const { return way.arcs()[speeds.size() - 1]; }
  /// How far the ego vehicle has come at `step`, which may lie past the end.
  double distance_at(int step) const;

  /// The ego's reference point at each step, and then on along the road.
  Path way{Path::Headings::kFacings};
  std::vector<double> speeds;  ///< At each step.
  double on_road = 0.0;        ///< How far `way` runs before it leaves the road.
  bool has_ended = false;      ///< Or else it was cut short.
  std::optional<Impact> impact;
};

}  // namespace wayfield::openscenario
