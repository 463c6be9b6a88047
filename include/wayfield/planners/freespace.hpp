#pragma once

#include <string_view>
#include <vector>

#include "wayfield/planners/freespace_config.hpp"
#include "wayfield/road/free_space.hpp"
#include "wayfield/road/goal.hpp"
#include "wayfield/scene/trajectory.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// A way from one pose to another.
struct FreespacePlan {
  /// Each runs from rest to rest in one gear. A leg may begin by turning the wheels.
  std::vector<Trajectory> legs;
  std::string_view problem;  ///< Why there is no way, as a literal. Empty if there is one.
};

/// Plans at once what `Pilot` plans over several cycles. The vehicle starts at rest, and reverses
/// only if `vehicle.reverse_speed` is set. Throws InputError for a setting out of range, or a pose
/// that is not finite.
FreespacePlan plan_freespace(const FreespaceConfig& config, const Vehicle& vehicle,
                             const FreeSpace& space, const Pose2& start, const GoalPose& goal);

}  // namespace wayfield
