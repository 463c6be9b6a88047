#pragma once

#include "io/openscenario/reading/context.hpp"

namespace wayfield::openscenario {

/// Fills in the stage's entities, and chooses the ego vehicle: the one of that name, or else the
/// first with a controller, or else the first vehicle.
void read_entities(const Node& node, Context& context);

}  // namespace wayfield::openscenario
