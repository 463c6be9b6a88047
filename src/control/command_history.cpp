#include "control/command_history.hpp"

#include "vehicle/pedals.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

// s. Wheels that trail their command by more than this time at full rate are held by something
// else.
constexpr double kLongestLag = 0.3;
constexpr double kLongestReckoning = 4.0;  // s

}  // namespace

CommandHistory::CommandHistory(const Vehicle& vehicle, double period, double max_age)
    : vehicle_(vehicle), period_(period) {
  const double span = 2.0 * (vehicle.actuator_delay + max_age) + kLongestReckoning;
  sent_.reserve(static_cast<std::size_t>(span / period) + 3);
}

double CommandHistory::carry_on(double now) {
  if (sent_.empty()) return 0.0;
  const double gap = now - sent_.back().time;
  if (gap > kLongestPause + period_) sent_.clear();
  const double shift = gap <= 0.0 ? gap - period_ : 0.0;
  for (Sent& sent : sent_) sent.time += shift;
  return shift;
}

Command CommandHistory::drive(VehicleState& state, Interval times) const {
  Gear gear = gear_at(times.low);
  const auto engage = [&] { state.speed = sign_of(gear) * state.speed > 0.0 ? state.speed : 0.0; };
  engage();
  Command acting{sign_of(gear) * state.accel, state.steer};
  double time = times.low;
  const auto drive_until = [&](double ramp_end) {
    for (const double until = std::min(ramp_end, times.high); until - time > 1e-6;) {
      const double step = std::min(until - time, 0.1);
      const double steer = mix(state.steer, acting.steer, step / std::max(ramp_end - time, step));
      engage();
      state = obey(vehicle_, state, {acting.accel, steer}, step, gear);
      time += step;
    }
  };
  for (const Sent& sent : sent_) {
    drive_until(sent.time + vehicle_.actuator_delay);
    acting = sent.command;
    gear = sent.gear;
  }
  drive_until(times.high);
  return acting;
}

VehicleState CommandHistory::expected(const VehicleState& measured, double now, double age) const {
  const double delay = vehicle_.actuator_delay;
  VehicleState state = measured;
  const Command last = drive(state, {now - age, now + delay});

  const double lag = vehicle_.max_steer_rate * (kLongestLag + vehicle_.actuator_lag + delay + age);
  state.steer = Interval{measured.steer, measured.steer}.grown(lag).clamp(last.steer);
  state.steer = std::clamp(state.steer, -vehicle_.max_steer, vehicle_.max_steer);
  state.accel = vehicle_.accel_range(std::abs(state.speed)).clamp(last.accel);
  if (state.speed == 0.0) state.accel = std::max(state.accel, 0.0);
  state.accel *= sign_of(gear_);
  return state;
}

/// Recursive least squares: wheels that are late fall short by their rate times the lateness.
void CommandHistory::learn_delay(double time, double steer) {
  constexpr double kMemory = 10.0;       // s
  constexpr double kMostAdded = 0.2;     // s
  constexpr double kFirstWeight = 0.02;  // (rad/s)^2
  const double acted = time - vehicle_.actuator_delay;
  const auto next = std::ranges::lower_bound(sent_, acted, {}, &Sent::time);
  if (next - sent_.begin() < 2) return;
  const Sent& acting = next[-1];
  const double rate = (acting.command.steer - next[-2].command.steer) / period_;
  const double due = next[-2].command.steer + rate * std::min(acted - acting.time, period_);
  turning_seen_ += square(rate) - turning_seen_ * period_ / kMemory;
  vehicle_.actuator_delay =
      std::clamp(vehicle_.actuator_delay + (due - steer) * rate / (turning_seen_ + kFirstWeight),
                 stated_delay_, stated_delay_ + kMostAdded);
}

Gear CommandHistory::gear_at(double time) const {
  Gear gear = sent_.empty() ? gear_ : sent_.front().gear;
  for (const Sent& sent : sent_) {
    if (sent.time + vehicle_.actuator_delay < time - 1e-6) gear = sent.gear;
  }
  return gear;
}

std::optional<VehicleState> CommandHistory::reckoned(VehicleState state, Interval times) const {
  const auto is_pause = [&](const Sent& before, const Sent& after) {
    return after.time > times.low && after.time - before.time > 2.5 * period_;
  };
  if (!covers(times) || sent_.back().time + 0.5 * period_ < times.high ||
      std::ranges::adjacent_find(sent_, is_pause) != sent_.end())
    return std::nullopt;
  drive(state, times);
  return state;
}

bool CommandHistory::covers(Interval times) const {
  return !sent_.empty() && sent_.front().time + vehicle_.actuator_delay <= times.low + 1e-6 &&
         times.width() > 0.0 && sent_.back().time + 3.0 * period_ >= times.high;
}

std::optional<double> CommandHistory::mean_accel(Interval times) const {
  if (!covers(times)) return std::nullopt;
  const double delay = vehicle_.actuator_delay;
  double sum = 0.0;
  for (std::size_t i = 0; i < sent_.size(); ++i) {
    const double until = i + 1 < sent_.size() ? sent_[i + 1].time + delay : kInfinity;
    const Interval acting = times.intersection({sent_[i].time + delay, until});
    if (!acting.empty()) sum += acting.width() * sent_[i].command.accel;
  }
  return sum / times.width();
}

Command CommandHistory::send(Command wanted, const VehicleState& state, double now) {
  VehicleState from = as_pedals(state, gear_);
  if (!sent_.empty()) from.accel = sent_.back().command.accel;
  const Command command = limited(vehicle_, from, wanted, period_);
  if (sent_.size() == sent_.capacity()) sent_.erase(sent_.begin());
  sent_.push_back({now, command, gear_});
  return command;
}

}  // namespace wayfield
