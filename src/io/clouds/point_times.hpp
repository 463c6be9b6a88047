#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

// From the times that drivers give their points to those that a `Cloud` has.
namespace wayfield {

/// Such as t, time, timestamp, time_stamp and offset_time, in any letter case.
bool names_point_times(std::string_view field);

struct PointTimes {
  std::vector<float> seconds;  ///< After the scan's instant. Empty if they make no sense.
  /// That instant, if the times are on a clock and no stamp was given.
  std::optional<double> instant;
  /// What was made of them, as a literal. Empty if there were none.
  std::string_view note;
};

/// `values` are in s, ms, us or ns, whichever gives the length of a sweep, and NaN for an invalid
/// point. They count from the scan's instant, or are on a clock. The instant is then `stamp`, in
/// seconds, or without one the sweep's end.
PointTimes settle_point_times(std::span<const double> values, std::optional<double> stamp = {});

}  // namespace wayfield
