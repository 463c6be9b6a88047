#pragma once

#include "io/openscenario/trial/rehearsal.hpp"
#include "sim/staging.hpp"

namespace wayfield::openscenario {

/// Plays the scenario again with each reference driver. They keep to the passive vehicle's way, and
/// only brake. Nothing if the passive vehicle hits nothing.
std::optional<TestConflict> conflict_in(const Source& source, const Rehearsal& rehearsal);

}  // namespace wayfield::openscenario
