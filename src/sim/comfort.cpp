#include "sim/comfort.hpp"

#include <algorithm>

namespace wayfield {
namespace {

constexpr double kSlopeWindow = 0.5;  // s
constexpr double kJerkWindow = 1.4;   // s

/// Of the least-squares line through the `window` about each value. Near the ends it is shifted.
std::vector<double> slopes_of(const std::vector<double>& values, double period, double window) {
  const int count = static_cast<int>(values.size());
  const int half =
      std::min(std::max(static_cast<int>(0.5 * window / period + 1e-6), 1), (count - 1) / 2);
  std::vector<double> slopes(count);
  const double spread = period * half * (half + 1) * (2 * half + 1) / 3.0;
  for (int i = 0; i < count && half > 0; ++i) {
    const int middle = std::clamp(i, half, count - 1 - half);
    for (int k = 1; k <= half; ++k)
      slopes[i] += k * (values[middle + k] - values[middle - k]) / spread;
  }
  return slopes;
}

}  // namespace

ComfortPeaks comfort_of(const Drive& drive, double period) {
  std::vector<double> speeds;
  std::vector<double> paces;
  std::vector<double> yaws;
  for (const Cycle& cycle : drive.cycles) {
    speeds.push_back(cycle.state.speed);
    paces.push_back(std::abs(cycle.state.speed));
    yaws.push_back(yaws.empty() ? cycle.state.yaw
                                : yaws.back() + wrap_angle(cycle.state.yaw - yaws.back()));
  }
  const std::vector<double> along = slopes_of(speeds, period, kSlopeWindow);
  const std::vector<double> gain = slopes_of(paces, period, kSlopeWindow);
  const std::vector<double> turning = slopes_of(yaws, period, kSlopeWindow);
  std::vector<double> across = turning;
  for (std::size_t i = 0; i < across.size(); ++i) across[i] *= speeds[i];
  const std::vector<double> jerk_along = slopes_of(along, period, kJerkWindow);
  const std::vector<double> jerk_across = slopes_of(across, period, kJerkWindow);
  const std::vector<double> yaw_accel = slopes_of(turning, period, kSlopeWindow);

  ComfortPeaks peaks;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    peaks = worst_of(peaks, {gain[i], -gain[i], std::abs(across[i]), std::abs(jerk_along[i]),
                             std::hypot(jerk_along[i], jerk_across[i]), std::abs(turning[i]),
                             std::abs(yaw_accel[i])});
  }
  return peaks;
}

ComfortPeaks worst_of(const ComfortPeaks& a, const ComfortPeaks& b) {
  return {std::max(a.accel, b.accel),        std::max(a.brake, b.brake),
          std::max(a.lateral, b.lateral),    std::max(a.jerk_along, b.jerk_along),
          std::max(a.jerk, b.jerk),          std::max(a.yaw_rate, b.yaw_rate),
          std::max(a.yaw_accel, b.yaw_accel)};
}

}  // namespace wayfield
