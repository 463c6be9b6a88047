#include "sim/metrics.hpp"

#include <algorithm>
#include <numeric>

#include "sim/comfort.hpp"

namespace wayfield {
namespace {

Vec2 body_accel(const VehicleState& state) { return {state.accel, state.speed * state.yaw_rate}; }

int gear_changes_in(const Drive& drive) {
  constexpr double kLeastTravel = 0.005;  // m/s
  int changes = 0;
  double last_speed = 0.0;
  for (const Cycle& cycle : drive.cycles) {
    if (std::abs(cycle.state.speed) < kLeastTravel) continue;
    changes += cycle.state.speed * last_speed < 0.0 ? 1 : 0;
    last_speed = cycle.state.speed;
  }
  return changes;
}

void add_verdicts(const Metrics& drive, Metrics& all) {
  if (all.outcome == Outcome::kGoal) all.outcome = drive.outcome;
  if (!all.collision) all.collision = drive.collision;
  all.lap_times.insert(all.lap_times.end(), drive.lap_times.begin(), drive.lap_times.end());
  all.breaches.speed_limit += drive.breaches.speed_limit;
  all.breaches.red_light += drive.breaches.red_light;
  all.breaches.stop_sign += drive.breaches.stop_sign;
  all.breaches.lane_direction += drive.breaches.lane_direction;
}

}  // namespace

Metrics measure(std::span<const Drive> drives, double period) {
  Metrics all{.outcome = Outcome::kGoal};
  std::vector<double> times;
  for (const Drive& drive : drives) {
    add_verdicts(drive.metrics, all);
    all.gear_changes += gear_changes_in(drive);
    all.comfort = worst_of(all.comfort, comfort_of(drive, period));
    for (std::size_t i = 0; i < drive.cycles.size(); ++i) {
      const Cycle& cycle = drive.cycles[i];
      all.min_clearance = std::min(all.min_clearance, cycle.clearance);
      if (i + 1 == drive.cycles.size()) break;  // Nothing was planned from the last state.
      const VehicleState& next = drive.cycles[i + 1].state;
      times.push_back(cycle.ms.total);
      all.interventions += cycle.status == Status::kOverruled ? 1 : 0;
      all.distance += norm(next.position - cycle.state.position);
      all.rms_steer_rate += square((next.steer - cycle.state.steer) / period);
      all.max_lateral_accel = std::max(all.max_lateral_accel, std::abs(body_accel(next).y));
      // A start state's rates are given, not driven.
      if (i > 0)
        all.rms_jerk += squared_norm((body_accel(next) - body_accel(cycle.state)) / period);
    }
  }
  if (times.empty()) return all;
  const auto count = static_cast<double>(times.size());
  std::sort(times.begin(), times.end());
  all.duration = count * period;
  all.rms_jerk = std::sqrt(all.rms_jerk / count);
  all.rms_steer_rate = std::sqrt(all.rms_steer_rate / count);
  all.cycle_ms_mean = std::accumulate(times.begin(), times.end(), 0.0) / count;
  all.cycle_ms_p99 = times[static_cast<std::size_t>(std::ceil(0.99 * count)) - 1];
  all.cycle_ms_max = times.back();
  return all;
}

}  // namespace wayfield
