#include "laser_drive.hpp"

#include <fmt/core.h>

#include "perceive.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield::cli {
namespace {

constexpr double kGoodShare = 0.7;      // Of steps, in which a usable clock goes on.
constexpr double kRepeat = 0.25;        // Of the usual gap. A scan that follows sooner was held up.
constexpr double kLongestPause = 60.0;  // s
constexpr double kWalkingPace = 1.0;    // m/s and rad/s
constexpr double kFastestTurn = 10.0;   // rad/s

/// Empty if the clock stands still too often.
std::vector<double> gaps_by(const LaserLog& log, double LaserLog::Scan::*clock) {
  std::vector<double> gaps;
  for (std::size_t i = 1; i < log.scans.size(); ++i) {
    const double gap = log.scans[i].*clock - log.scans[i - 1].*clock;
    gaps.push_back(gap > 1e-4 ? std::min(gap, kLongestPause) : 0.0);
  }
  const auto good = static_cast<double>(gaps.size() - std::ranges::count(gaps, 0.0));
  return good >= kGoodShare * gaps.size() ? gaps : std::vector<double>();
}

}  // namespace

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

std::vector<double> gaps_between_scans(const LaserLog& log, std::optional<double> period,
                                       std::optional<double> speed,
                                       std::vector<std::string>& notes) {
  if (log.scans.size() == 1) return {};
  std::vector<double> gaps = gaps_by(log, &LaserLog::Scan::stamp);
  if (gaps.empty()) gaps = gaps_by(log, &LaserLog::Scan::logged);
  if (!gaps.empty()) {
    const double usual = median_of(gaps);
    const auto is_odd = [&](double gap) { return gap < kRepeat * usual; };
    if (const auto odd = std::ranges::count_if(gaps, is_odd); odd > 0) {
      notes.push_back(fmt::format(
          "At {} scans the time runs back or hardly on, and the usual {:.2f} s is taken to pass.",
          odd, usual));
    }
    std::ranges::replace_if(gaps, is_odd, usual);
    return gaps;
  }
  if (period) {
    notes.push_back(fmt::format("The log has no usable times, so scans are {} s apart.", *period));
    gaps.assign(log.scans.size() - 1, *period);
    return gaps;
  }
  const double pace = speed > 0.0 ? *speed : kWalkingPace;
  for (std::size_t i = 1; i < log.scans.size(); ++i) {
    const Pose2& from = log.scans[i - 1].world_from_laser;
    const Pose2& to = log.scans[i].world_from_laser;
    const double needed = std::max(norm(to.position - from.position) / pace,
                                   std::abs(wrap_angle(to.yaw - from.yaw)) / kWalkingPace);
    gaps.push_back(std::clamp(needed, PilotConfig().period, kLongestPause));
  }
  notes.push_back(fmt::format(
      "The log has no usable times, so the robot is taken to move at {:g} m/s, and every velocity "
      "is a guess. --speed or --set period=S says otherwise.",
      pace));
  return gaps;
}

std::vector<VehicleState> states_at_scans(const LaserLog& log, std::span<const double> gaps,
                                          const Pose3& vehicle_from_laser, const Vehicle& vehicle) {
  const Pose3 laser_from_vehicle = inverse(lifted(flattened(vehicle_from_laser)));
  std::vector<VehicleState> states;
  for (const LaserLog::Scan& scan : log.scans) {
    const Pose2 pose = flattened(lifted(scan.world_from_laser) * laser_from_vehicle);
    const double before = states.empty() ? 0.0 : states.back().yaw;
    states.push_back({pose.position, before + wrap_angle(pose.yaw - before)});
  }
  for (std::size_t i = 0; i < states.size() && !gaps.empty(); ++i) {
    const VehicleState& from = states[i - (i > 0 ? 1 : 0)];
    const VehicleState& to = states[std::min(i + 1, gaps.size())];
    const double duration = (i > 0 ? gaps[i - 1] : 0.0) + (i < gaps.size() ? gaps[i] : 0.0);
    const double ahead = dot(to.position - from.position, direction(states[i].yaw));
    states[i].speed = std::clamp(ahead / duration, 0.0, vehicle.max_speed);
    states[i].yaw_rate = std::clamp((to.yaw - from.yaw) / duration, -kFastestTurn, kFastestTurn);
    if (states[i].speed > vehicle.scale())
      states[i].steer = steer_for(states[i].yaw_rate / states[i].speed, vehicle);
  }
  return states;
}

}  // namespace wayfield::cli
