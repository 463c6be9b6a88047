#pragma once

#include <span>

#include "perception/level_map.hpp"
#include "perception/road_frame.hpp"

namespace wayfield {

/// Finds kerbs and steps: abrupt, lasting changes of level that line up with each other.
class StepFinder {
 public:
  StepFinder(const PolarGrid& grid, float min_step);

  /// `levels` holds only the floors that are ground.
  void find(std::span<const Floor> floors, const LevelMap& levels, const RoadFrame& road);

  /// Those that bound the drivable ground near the road.
  std::span<const Step> steps() const { return steps_; }

  /// The ranges in a sector that lie beyond a step, as seen from the vehicle.
  Interval beyond(int sector) const { return beyond_[sector]; }

 private:
  /// Where the level changes.
  struct Mark {
    Vec2 place;
    Vec2 along;  ///< Roughly along the step, with the high side on the left.
    float height = 0.0F;
    int sector = 0;
    int next = -1;
    int previous = -1;
    double gap = kInfinity;  ///< The cost of the link from `previous`.
  };

  void mark_sideways(const Floor& floor, const LevelMap& levels);
  void mark_outward(const Floor& floor, const LevelMap& levels);
  void link_marks();
  void trace_chain(int first);
  void cast_shadows();
  void keep_bounding(const RoadFrame& road);

  const PolarGrid& grid_;
  float min_step_;
  std::vector<Mark> marks_;
  std::vector<Vec2> chain_;
  std::vector<Step> steps_;  ///< The high side is on the left of each.
  std::array<Interval, PolarGrid::kSectors> beyond_;
};

}  // namespace wayfield
