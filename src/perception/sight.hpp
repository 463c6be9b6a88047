#pragma once

#include "perception/floor_map.hpp"

namespace wayfield {

/// How far the ground was seen in each sector.
class Sight {
 public:
  /// `sensor_height` sets the blind zone that is taken on trust.
  void survey(const FloorMap& map, float sensor_height);

  /// Whether the ground up to `place` was seen, or is hidden only by an obstacle.
  bool reaches(Vec2 place) const;
  /// Half of the sectors see no ground nearer than this.
  double blind_radius() const { return blind_radius_; }

 private:
  std::array<float, PolarGrid::kSectors> reach_{};
  double blind_radius_ = 0.0;
};

}  // namespace wayfield
