#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield::logs {

/// One channel of a log, as a function of time.
class Signal {
 public:
  static constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

  /// Passes over a sample that is no later than the last.
  void add(double time, double value) {
    if (!times_.empty() && time <= times_.back()) return;
    times_.push_back(time);
    values_.push_back(value);
  }

  bool empty() const { return times_.empty(); }
  const std::vector<double>& times() const { return times_; }
  std::vector<double>& values() { return values_; }

  /// Interpolates between samples up to `longest_gap` apart; else `kUnknown`.
  double at(double time, double longest_gap) const {
    constexpr double kRounding = 1e-5;
    const std::size_t next = std::ranges::lower_bound(times_, time - kRounding) - times_.begin();
    if (next == times_.size()) return kUnknown;
    if (times_[next] < time + kRounding) return values_[next];
    if (next == 0 || times_[next] - times_[next - 1] > longest_gap) return kUnknown;
    const double share = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
    return mix(values_[next - 1], values_[next], share);
  }

  /// The median time between samples.
  double spacing() const {
    std::vector<double> gaps;
    for (std::size_t i = 1; i < times_.size(); ++i) gaps.push_back(times_[i] - times_[i - 1]);
    if (gaps.empty()) return kUnknown;
    std::nth_element(gaps.begin(), gaps.begin() + std::ssize(gaps) / 2, gaps.end());
    return gaps[gaps.size() / 2];
  }

 private:
  std::vector<double> times_;
  std::vector<double> values_;
};

}  // namespace wayfield::logs
