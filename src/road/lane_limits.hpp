#pragma once

#include <cstddef>

namespace wayfield {

// Beyond these, LaneMap refuses its lanelets.
inline constexpr double kLongestLanelet = 1e5;  // m
inline constexpr double kMostLaneLength = 1e7;  // m in all. A metre takes about 120 bytes.
/// The successors of one lanelet, and the lanes on one side of it.
inline constexpr std::size_t kMostLinkedLanes = 100;

/// m. A stop is looked for this far before the lanelet that it governs.
inline constexpr double kFarthestStopLine = 200.0;

}  // namespace wayfield
