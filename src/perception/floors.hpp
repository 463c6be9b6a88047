#pragma once

#include <span>

#include "perception/level_map.hpp"

#include "wayfield/perception/config.hpp"

namespace wayfield {

/// Lists the occupied cells ring by ring, as open or upright, into `floors`, which has room for
/// all.
std::span<Floor> list_floors(const PolarGrid& grid, const CellPoints* cells, Floor* floors);

/// Walks outward along each sector, decides which floors are ground, and gives every floor the
/// `level` of the ground there. `levels` was built from the same floors, and keeps the ground.
void settle_floors(const PolarGrid& grid, LevelMap& levels, float min_height,
                   std::span<Floor> floors);

/// Marks as the vehicle's own the small, flat things that float just outside its body: mirrors,
/// aerials, and stray returns from the sensor's mount.
void drop_own_fittings(const PolarGrid& grid, const VehicleBox& vehicle, std::span<Floor> floors);

}  // namespace wayfield
