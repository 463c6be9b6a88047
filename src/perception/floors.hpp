#pragma once

#include <span>

#include "perception/level_map.hpp"
#include "wayfield/perception/config.hpp"

namespace wayfield {

/// Lists the occupied cells ring by ring, as open or upright, into `floors`, which has room for
/// all.
std::span<Floor> list_floors(const PolarGrid& grid, const CellPoints* cells, Floor* floors);

/// Walks outward along each sector, decides which floors are ground, and gives every floor the
/// `level` of the ground there. `levels` was built from the same floors.
void settle_floors(const PolarGrid& grid, const LevelMap& levels, float min_height,
                   std::span<Floor> floors);

/// Raises low, wide things nearby, such as pallets and loading ramps. They pass for ground but for
/// an abrupt edge on each side.
void raise_slabs(const PolarGrid& grid, float min_height, std::span<Floor> floors);

/// Marks as the vehicle's own the small, flat things that float just outside its body: mirrors,
/// aerials, and stray returns from the sensor's mount.
void drop_own_fittings(const PolarGrid& grid, const VehicleBox& vehicle, std::span<Floor> floors);

/// How far the ground was seen in each sector.
class Sight {
 public:
  /// `sensor_height` sets the blind zone that is taken on trust.
  void survey(const PolarGrid& grid, std::span<const Floor> floors, float sensor_height);

  /// Whether the ground up to `place` was seen, or is hidden only by an obstacle.
  bool reaches(Vec2 place) const;
  /// Half of the sectors see no ground nearer than this.
  double blind_radius() const { return blind_radius_; }

 private:
  std::array<float, PolarGrid::kSectors> reach_{};
  double blind_radius_ = 0.0;
};

}  // namespace wayfield
