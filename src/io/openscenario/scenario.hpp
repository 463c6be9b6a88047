#pragma once

#include "io/openscenario/document/source.hpp"
#include "io/openscenario/document/variation.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield::openscenario {

/// Of a variation without a run's number, the first run. Both throw InputError.
std::unique_ptr<const Source> read_source(const RunAddress& address);
Scenario read_scenario(const RunAddress& address);

}  // namespace wayfield::openscenario
