#pragma once

#include "perception/ground/level_map.hpp"

#include "wayfield/perception/config.hpp"

namespace wayfield {

/// Walks outward along each sector, decides which floors are ground, and gives every floor the
/// `level` of the ground there. `levels` was built from the same floors, and keeps the ground.
void settle_floors(FloorMap& map, LevelMap& levels, float min_height);

/// Marks as the vehicle's own the small, flat things that float just outside its body: mirrors,
/// aerials, and stray returns from the sensor's mount.
void drop_own_fittings(FloorMap& map, const VehicleBox& vehicle);

}  // namespace wayfield
