#pragma once

#include <string_view>

#include "geometry/plane.hpp"
#include "wayfield/perception/cloud.hpp"
#include "wayfield/perception/config.hpp"

namespace wayfield {

/// What the ground near the vehicle says of a lidar's mounting.
struct MountingCheck {
  Pose3 vehicle_from_lidar;  ///< As stated, with the estimated height if none was.
  bool sees_ground = false;
  Plane ground;              ///< In the vehicle's frame, if it fits the mounting.
  double height = 0.0;       ///< Of the lidar above the ground that it sees.
  std::string_view problem;  ///< Empty unless the cloud contradicts the mounting.
};

MountingCheck check_mounting(const CloudView& cloud, const VehicleBox& vehicle);

/// For a vehicle that may stand between walls and cars, which hide nearly all the ground. It is
/// enough that nothing lies below it, if a `measured` height is known or a little of it shows.
MountingCheck check_mounting_hemmed_in(CloudView cloud, const VehicleBox& vehicle, double measured);

}  // namespace wayfield
