#pragma once

#include <chrono>

namespace wayfield {

/// Wall-clock timer for reporting. No decision depends on it.
class Stopwatch {
 public:
  /// Milliseconds since construction or the previous lap.
  double lap_ms() {
    const Clock::time_point previous = start_;
    start_ = Clock::now();
    return std::chrono::duration<double, std::milli>(start_ - previous).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace wayfield
