#pragma once

// What the readers refuse. docs/files.md lists these, and those of the road's own classes.

#include <cstddef>

#include "wayfield/base/interval.hpp"

namespace wayfield::limits {

// In MB of 2^20 bytes.
inline constexpr std::size_t kBinaryMegabytes = 2048;
inline constexpr std::size_t kTextMegabytes = 1024;
inline constexpr std::size_t kJsonMegabytes = 64;
inline constexpr std::size_t kYamlMegabytes = 8;
inline constexpr std::size_t kLineMegabytes = 1;  ///< Of a table or cloud; also a cloud's header.

inline constexpr std::size_t kNesting = 64;  ///< Of XML, YAML and GeoJSON.

inline constexpr std::size_t kTableRows = 20'000'000;
inline constexpr std::size_t kTableColumns = 10'000;
inline constexpr std::size_t kTableCells = 100'000'000;

inline constexpr std::size_t kCloudPoints = 200'000'000;
inline constexpr std::size_t kPixels = 400'000'000;

inline constexpr std::size_t kLaneletPoints = 20'000'000;  ///< Each time that a line is used.
inline constexpr std::size_t kLaneKilometres = 5'000;      ///< Of a SUMO network.
inline constexpr std::size_t kSignalPhases = 2'000'000;    ///< Likewise, counted for each link.
inline constexpr std::size_t kCorners = 5'000;             ///< Of an obstacle.
inline constexpr std::size_t kScriptedActors = 10'000;     ///< In convex pieces.
inline constexpr std::size_t kRecordedActors = 2'000'000;  ///< Likewise.
inline constexpr std::size_t kRecordedPoses = 20'000'000;
inline constexpr std::size_t kStopLineComparisons = 200'000'000;  ///< Of segments, in a map.
/// Planning problems, and the goals and areas of each; manoeuvres, lights, phases and faults.
inline constexpr std::size_t kListItems = 1'000;

/// m. UTM and Earth-centred coordinates end at a tenth of this.
inline constexpr Interval kCoordinates{-1e8, 1e8};
inline constexpr double kRoadWidth = 1000.0;  // m
inline constexpr double kDuration = 86400.0;  // s of one drive

}  // namespace wayfield::limits
