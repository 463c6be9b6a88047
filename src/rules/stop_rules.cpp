#include "rules/stop_rules.hpp"

#include <utility>

namespace wayfield {
namespace {

constexpr double kSight = 300.0;       // m. Lines beyond it do not matter yet.
constexpr double kHaltedSpeed = 0.05;  // m/s

SignalColour colour_of(int id, std::span<const SignalState> signals) {
  for (const SignalState& signal : signals) {
    if (signal.id == id) return signal.colour;
  }
  return SignalColour::kOff;
}

}  // namespace

Halt StopRules::next_halt(const Route& route, double s, double speed,
                          std::span<const SignalState> signals) {
  const double front = s + 0.5 * vehicle_.length;
  const double margin = 0.5 * vehicle_.scale();
  const double chosen_before = std::exchange(halting_at_, kInfinity);
  const auto& lines = route.stop_lines;
  auto line = std::partition_point(lines.begin(), lines.end(),
                                   [&](const StopLine& other) { return other.s < front; });
  for (; line != lines.end() && line->s < front + kSight; ++line) {
    const double room = line->s - front;
    const double needed_brake = square(speed) / (2.0 * room + 1e-3);
    std::string_view reason;
    double tolerable_brake = 0.6 * vehicle_.max_brake;
    if (line->signal_id == StopLine::kStopSign) {
      if (speed < kHaltedSpeed && room < vehicle_.length) served_until_ = line->s;
      if (line->s > served_until_) reason = "stopping at a stop sign";
    } else if (const SignalColour colour = colour_of(line->signal_id, signals);
               colour == SignalColour::kRed) {
      reason = "stopping at a red light";
    } else if (colour == SignalColour::kYellow) {
      reason = "stopping at a yellow light";
      tolerable_brake = std::min(tolerable_brake, 1.2 * vehicle_.comfort_brake);
    }
    if (!reason.empty() && (needed_brake <= tolerable_brake || line->s == chosen_before)) {
      halting_at_ = line->s;
      return {line->s - 0.5 * vehicle_.length - margin, reason};
    }
  }
  return {};
}

}  // namespace wayfield
