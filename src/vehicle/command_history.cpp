#include "vehicle/command_history.hpp"

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

// s. Wheels that trail their command by more than this time at full rate are held by something
// else.
constexpr double kLongestLag = 0.3;
constexpr double kLongestPause = 1.0;  // s. After a longer one, something else may have driven.

}  // namespace

CommandHistory::CommandHistory(const Vehicle& vehicle, double period, double max_age)
    : vehicle_(vehicle), period_(period) {
  sent_.reserve(static_cast<std::size_t>(2.0 * (vehicle.actuator_delay + max_age) / period) + 3);
}

bool CommandHistory::carry_on(double now) {
  if (sent_.empty()) return false;
  const double gap = now - sent_.back().time;
  if (gap > kLongestPause + period_) sent_.clear();
  if (gap <= 0.0) {
    for (Sent& sent : sent_) sent.time += gap - period_;
  }
  return !sent_.empty();
}

VehicleState CommandHistory::expected(const VehicleState& measured, double now, double age) const {
  const double delay = vehicle_.actuator_delay;

  VehicleState state = measured;
  state.speed = std::max(state.speed, 0.0);
  Command acting{state.accel, state.steer};
  double time = now - age;
  const auto drive_until = [&](double until, double ramp_end) {
    while (until - time > 1e-6) {
      const double step = std::min(until - time, 0.1);
      const double steer = mix(state.steer, acting.steer, step / std::max(ramp_end - time, step));
      state = obey(vehicle_, state, {acting.accel, steer}, step);
      time += step;
    }
  };
  for (const Sent& sent : sent_) {
    drive_until(sent.time + delay, sent.time + delay);
    acting = sent.command;
  }
  drive_until(now + delay, now + delay);

  const double lag = vehicle_.max_steer_rate * (kLongestLag + vehicle_.actuator_lag + delay + age);
  state.steer = Interval{measured.steer, measured.steer}.grown(lag).clamp(acting.steer);
  state.steer = std::clamp(state.steer, -vehicle_.max_steer, vehicle_.max_steer);
  state.accel = vehicle_.accel_range(state.speed).clamp(acting.accel);
  if (state.speed == 0.0) state.accel = std::max(state.accel, 0.0);
  return state;
}

std::optional<double> CommandHistory::mean_accel(Interval times) const {
  const double delay = vehicle_.actuator_delay;
  if (sent_.empty() || sent_.front().time + delay > times.low + 1e-6 || !(times.width() > 0.0) ||
      sent_.back().time + 3.0 * period_ < times.high)
    return std::nullopt;
  double sum = 0.0;
  for (std::size_t i = 0; i < sent_.size(); ++i) {
    const double until = i + 1 < sent_.size() ? sent_[i + 1].time + delay : kInfinity;
    const Interval acting = times.intersection({sent_[i].time + delay, until});
    if (!acting.empty()) sum += acting.width() * sent_[i].command.accel;
  }
  return sum / times.width();
}

Command CommandHistory::send(Command wanted, const VehicleState& state, double now) {
  VehicleState from = state;
  if (!sent_.empty()) from.accel = sent_.back().command.accel;
  const Command command = limited(vehicle_, from, wanted, period_);
  if (sent_.size() == sent_.capacity()) sent_.erase(sent_.begin());
  sent_.push_back({now, command});
  return command;
}

}  // namespace wayfield
