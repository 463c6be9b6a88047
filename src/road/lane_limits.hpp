#pragma once

#include <cstddef>
#include <vector>

namespace wayfield {

struct Lanelet;

// Beyond these, LaneMap refuses its lanelets.
inline constexpr double kLongestLanelet = 1e5;  // m
inline constexpr double kMostLaneLength = 1e7;  // m in all. A metre takes about 120 bytes.
/// The successors of one lanelet, and the lanes on one side of it.
inline constexpr std::size_t kMostLinkedLanes = 100;
/// Pieces of 4 m that come within a car's width of one such piece.
inline constexpr std::size_t kMostLanesAtOnePlace = 1000;
inline constexpr std::size_t kMostConflicts = 1000;  ///< Of one lanelet.

/// Throws InputError for those that LaneMap cannot take.
void check_lanelets(const std::vector<Lanelet>& lanelets);

/// m. A stop is looked for this far before the lanelet that it governs.
inline constexpr double kFarthestStopLine = 200.0;

}  // namespace wayfield
