#pragma once

#include "io/openscenario/story/play.hpp"
#include "sim/staging.hpp"

namespace wayfield::openscenario {

/// The entities but the ego vehicle, in order, as they are at the start.
std::vector<Actor> actors_of(const Play& play);

/// When the scenario ends for a passive vehicle, and how far that has come.
struct PassiveEnd {
  double time = 0.0;
  double distance = 0.0;
};

/// For a scenario whose actors begin with those of `actors_of`.
std::shared_ptr<const Staging> staging_of(std::unique_ptr<const Source> source, TestCard card,
                                          const PassiveEnd& end);

}  // namespace wayfield::openscenario
