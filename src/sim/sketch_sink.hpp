#pragma once

#include <functional>

#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// Takes the sketch of each cycle in turn.
using SketchSink = std::function<void(Sketch sketch, bool ends_drive)>;

/// As `simulate`, but the sketches go to `sink` as they are drawn, and the run keeps none.
Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options,
             const SketchSink& sink);

}  // namespace wayfield
