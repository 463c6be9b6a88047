#pragma once

#include "perception/ground/level_map.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield {

inline constexpr std::size_t kMaxStepMarks = 4096;

/// A place where the ground's level changes abruptly.
struct StepMark {
  Vec2 place;
  Vec2 along;  ///< Roughly along the step, with the high side on the left.
  float height = 0.0F;
  int sector = 0;

  // For linking marks into chains.
  int next = -1;
  int previous = -1;       ///< Of the marks whose `next` this is, the nearest.
  double gap = kInfinity;  ///< The cost of the link from `previous`.
};

/// Replaces `marks`. A mark may be lower than `min_step`, since its chain is judged as a whole.
void find_step_marks(const FloorMap& floors, const LevelMap& levels, float min_step,
                     std::vector<StepMark>& marks);

}  // namespace wayfield
