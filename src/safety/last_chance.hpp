#pragma once

#include "wayfield/scene/scene.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// What the vehicle is about to lose its last chance to stay behind, and `plan` would meet by its
/// second guess or if a swerve fell a little short. Null if there is none.
///
/// That is so when `counted_on`, in m/s^2, would not be enough after one more cycle, and full
/// braking is about enough now. Later, braking would only keep the vehicle beside the danger.
const Forecast* last_chance_behind(const Scene& scene, const Vehicle& vehicle,
                                   const Trajectory& plan, double counted_on);

/// For what braking that began at a last chance should go on: `straight_on` would still meet such a
/// thing, and half of `counted_on` is not enough to stay behind it. Else a planner would let go of
/// the brakes as soon as it saw a way round, and lose that chance.
const Forecast* still_urgent(const Scene& scene, const Vehicle& vehicle,
                             const Trajectory& straight_on, double counted_on);

}  // namespace wayfield
