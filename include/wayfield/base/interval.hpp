#pragma once

#include <algorithm>
#include <limits>

namespace wayfield {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A closed interval; by default the whole real line. Empty when `low > high`.
struct Interval {
  double low = -kInfinity;
  double high = kInfinity;

  static constexpr Interval none() { return {kInfinity, -kInfinity}; }

  constexpr bool empty() const { return low > high; }
  constexpr bool bounded() const { return low > -kInfinity && high < kInfinity; }
  constexpr double width() const { return high - low; }
  constexpr double middle() const { return 0.5 * (low + high); }
  constexpr bool contains(double value) const { return value >= low && value <= high; }
  constexpr bool overlaps(Interval other) const { return low <= other.high && other.low <= high; }
  constexpr double clamp(double value) const { return std::min(std::max(value, low), high); }
  /// How far `value` lies outside; zero inside.
  constexpr double distance(double value) const {
    return std::max({low - value, value - high, 0.0});
  }
  constexpr Interval grown(double margin) const { return {low - margin, high + margin}; }
  constexpr Interval intersection(Interval other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  constexpr void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

}  // namespace wayfield
