#include "io/clouds/point_times.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield {
namespace {

// In seconds. The sweeps of any two units lie further apart than these.
constexpr Interval kSweep{0.002, 0.5};
constexpr double kFromZero = 0.1;   // To the nearest time, if they count from the stamp.
constexpr double kFromStamp = 0.5;  // Likewise, if they are on its clock.

/// Seconds in a unit, or 0 if none fits.
double time_unit_of(Interval values) {
  constexpr Interval kDates{1e9, 4e9};  // s since 1970.
  constexpr double kLongDrive = 1e4;    // s
  const bool dated = kDates.contains(values.low) && values.width() < kLongDrive;
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (kSweep.contains(unit * values.width())) return unit;
    if (dated) break;
  }
  return 0.0;
}

}  // namespace

bool names_point_times(std::string_view field) {
  constexpr std::array kTimeWords{"t", "ts", "time", "times", "stamp", "timestamp", "timestamps"};
  constexpr std::array kOtherWords{"scalar", "point", "offset", "relative", "rel", "gps",
                                   "s",      "ms",    "us",     "ns",       ""};
  const std::string lower = lower_case(field);
  bool has_time = false;
  for (std::string_view rest = lower; !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find('_'));
    rest.remove_prefix(std::min(word.size() + 1, rest.size()));
    if (std::ranges::count(kTimeWords, word) > 0) {
      has_time = true;
    } else if (std::ranges::count(kOtherWords, word) == 0) {
      return false;
    }
  }
  return has_time;
}

PointTimes settle_point_times(std::span<const double> values, std::optional<double> stamp) {
  if (values.empty()) return {};
  Interval all = Interval::none();
  for (const double value : values) {
    if (std::isfinite(value)) all.include(value);
  }
  // A date in a float has one value in a sweep, or two.
  if (std::ranges::none_of(values, [&](double v) { return v > all.low && v < all.high; }))
    return {.note = "The points' times are not used: they hardly differ from each other."};
  const double unit = time_unit_of(all);
  if (unit == 0.0) {
    return {.note =
                "The points' times are not used: in none of s, ms, us and ns do they span a sweep "
                "of 2 to 500 ms."};
  }

  const Interval sweep{unit * all.low, unit * all.high};
  const double from_stamp = stamp ? sweep.distance(*stamp) : kInfinity;
  PointTimes times{.note = "Each point is placed by its own time in the sweep."};
  const bool on_a_clock = sweep.distance(0.0) > std::min(kFromZero, from_stamp);
  double zero = on_a_clock ? stamp.value_or(sweep.high) : 0.0;
  if (on_a_clock && !stamp) times.instant = zero;
  if (on_a_clock && stamp && !(from_stamp <= kFromStamp)) {
    zero = sweep.low;
    times.note =
        "Each point is placed by its own time. Those are on another clock than the cloud's stamp, "
        "which is taken to be the sweep's start.";
  }
  times.seconds.resize(values.size());
  std::ranges::transform(values, times.seconds.begin(), [&](double value) {
    return std::isfinite(value) ? static_cast<float>(unit * value - zero) : 0.0F;
  });
  return times;
}

}  // namespace wayfield
