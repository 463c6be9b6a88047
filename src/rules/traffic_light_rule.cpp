#include "rules/traffic_light_rule.hpp"

#include "prediction/precedence.hpp"
#include "rules/outlook.hpp"

namespace wayfield {
namespace {

// For how long a report must last to end a red, s. A detector that loses a light may call it dark.
constexpr double kSteadyGreen = 0.25;
constexpr double kSteadyDark = 3.0;
constexpr double kFreshReport = 1.0;  // s
constexpr double kReportDelay = 0.3;  // s for which a light may have shown its colour already.
constexpr double kFirmJerk = 5.0;     // m/s^3

/// Whether a vehicle that cannot stop in comfort must stop all the same, since it would not pass in
/// the `time` that the yellow has left. Yellow is timed so that a firm stop is then possible.
bool must_stop_firmly(const Situation& now, const StopLine& line, double time) {
  const double needed = now.outlook != nullptr
                            ? now.outlook->time_at(line.s - 0.5 * now.vehicle.length)
                            : (line.s - now.front()) / now.speed;
  return needed >= time && can_stop_for(now, line) &&
         can_stop_for(now, line, kDutifulBraking, std::min(kFirmJerk, now.vehicle.max_jerk));
}

}  // namespace

void TrafficLightRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  lights_.begin_cycle();
  for (const StopLine& line : lines_in_sight(now)) {
    Light* known = line.signal_id == StopLine::kStopSign ? nullptr : lights_.of(now, line);
    if (known == nullptr) continue;
    Light& light = *known;
    listen(now, line.signal_id, light);
    const std::optional<Reason> demand = demand_of(now, light);
    light.choice = demand ? choose(now, line, light, *demand) : Choice::kOpen;
    const bool near = line.s - now.front() < now.vehicle.length;
    light.arrived =
        light.choice == Choice::kStop && near && (light.arrived || stands_at(now, line));
    if (light.choice == Choice::kStop)
      constraints.push_back(stop_at(now, line, light.arrived, *demand));
  }
}

void TrafficLightRule::listen(const Situation& now, int signal_id, Light& light) {
  const auto signal = std::ranges::find(now.signals, signal_id, &SignalState::id);
  if (signal == now.signals.end()) return;
  if (signal->colour != light.reported || now.time < light.reported_at)
    light.reported_since = now.time;
  light.reported = signal->colour;
  light.reported_at = now.time;

  double steady = 0.0;
  if (light.believed && demands_stop(*light.believed) && !demands_stop(signal->colour))
    steady = signal->colour == SignalColour::kOff ? kSteadyDark : kSteadyGreen;
  if (now.time - light.reported_since >= steady) light.believed = signal->colour;
}

std::optional<Reason> TrafficLightRule::demand_of(const Situation& now, const Light& light) {
  if (light.believed == SignalColour::kRed) return Reason::kRedLight;
  if (light.believed == SignalColour::kYellow) return Reason::kYellowLight;
  const bool known = std::abs(now.time - light.reported_at) <= kFreshReport;
  if (known || now.rules.unknown_light == UnknownLight::kGo) return std::nullopt;
  return Reason::kUnknownLight;
}

TrafficLightRule::Choice TrafficLightRule::choose(const Situation& now, const StopLine& line,
                                                  const Light& light, Reason demand) {
  if (light.choice == Choice::kStop) return Choice::kStop;
  // A green that has gone silent may have turned, so it counts as yellow.
  const bool must = demand == Reason::kRedLight || !light.believed;
  if (must && light.choice == Choice::kOpen)
    return can_stop_for(now, line) ? Choice::kStop : Choice::kGo;
  const double shown =
      now.time - (demand == Reason::kUnknownLight ? light.reported_at : light.reported_since);
  const double left =
      must ? 0.0
           : now.rules.yellow_time - shown - (light.choice == Choice::kOpen ? kReportDelay : 0.0);
  const bool stops =
      (light.choice == Choice::kOpen &&
       can_stop_for(now, line, now.vehicle.comfort_brake, now.vehicle.comfort_jerk)) ||
      must_stop_firmly(now, line, left);
  return stops ? Choice::kStop : Choice::kGo;
}

}  // namespace wayfield
