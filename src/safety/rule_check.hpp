#pragma once

#include "wayfield/scene/plan_check.hpp"

namespace wayfield {

/// Checks the first `steps` of `trajectory` against the scene's constraints. A vehicle that breaks
/// one already passes while it mends that: by slowing down, or by going no further into the wrong
/// lane than it is.
Verdict check_rules(const Vehicle& vehicle, const Scene& scene, const Trajectory& trajectory,
                    int steps);

}  // namespace wayfield
