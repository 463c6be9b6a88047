#pragma once

#include <span>

#include "perception/ground/step_marks.hpp"
#include "perception/road_frame.hpp"

namespace wayfield {

/// Finds kerbs and steps: abrupt, lasting changes of level that line up with each other.
class StepFinder {
 public:
  StepFinder(const PolarGrid& grid, float min_step);

  /// `levels` holds only the floors that are ground.
  void find(const FloorMap& floors, const LevelMap& levels, const RoadFrame& road,
            double blind_radius);

  /// Those that bound the drivable ground near the road.
  std::span<const Step> steps() const { return steps_; }

  /// Whether a step lies between the vehicle and each floor.
  simd::Ints cuts_off(const Floors& floors) const {
    return floors.range > simd::load<simd::Floats>(&beyond_[floors.sector]);
  }
  /// Whether it is cut off, or a step passes close by.
  simd::Ints borders(const Floors& floors) const {
    return floors.range > simd::load<simd::Floats>(&rough_from_[floors.sector]);
  }

 private:
  void link_marks();
  void link_to_next(int index);
  void trace_chain(int first);
  void run_on_through_blind_zone(double blind_radius);
  void cast_shadow(const Step& step);
  void keep_bounding(const RoadFrame& road);

  const PolarGrid& grid_;
  float min_step_;
  std::vector<StepMark> marks_;
  /// The marks again, in order of sector, for loops that vectorise.
  struct {
    std::array<float, kMaxStepMarks + simd::kFloatLanes> x{}, y{}, along_x{}, along_y{};
    std::array<int, PolarGrid::kSectors + 1> first_in{};  ///< By sector.
  } packed_;
  std::vector<Vec2> chain_;
  std::vector<Step> steps_;  ///< The high side is on the left of each.
  std::array<float, PolarGrid::kSectors> beyond_{};
  std::array<float, PolarGrid::kSectors> rough_from_{};
};

}  // namespace wayfield
