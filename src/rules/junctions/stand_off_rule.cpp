#include "rules/junctions/stand_off_rule.hpp"

#include "rules/junctions/approach.hpp"

namespace wayfield {
namespace {

constexpr double kEdgingSpeed = 3.0;    // m/s
constexpr double kWaitingSpeed = 0.3;   // m/s
constexpr double kLongestLapse = 1.05;  // s: the longest period.

bool waits_for_one_who_stands(const Situation& now, const Constraint& constraint) {
  const Reason code = constraint.cause.code;
  if (code != Reason::kRightOfWay && code != Reason::kAllWayStop && code != Reason::kCrossing)
    return false;
  const auto other = std::ranges::find(now.forecasts, constraint.cause.id, &Forecast::id);
  return other != now.forecasts.end() && norm(other->velocity_at(0.0)) <= kWaitingSpeed;
}

bool is_at_junction(const Situation& now) {
  const std::span<const Junction> ahead = junctions_ahead(now);
  return !ahead.empty() && ahead[0].s.low - now.front() < 0.5 * now.vehicle.length;
}

}  // namespace

void StandOffRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  stand_offs_.begin_cycle();
  for (Constraint& each : constraints) {
    if (!waits_for_one_who_stands(now, each)) continue;
    StandOff* stand_off = stand_offs_.of(now, {each.s.high, static_cast<int>(each.cause.code)});
    if (stand_off == nullptr) continue;
    Interval& times = stand_off->times;
    if (std::abs(now.time - times.high) > kLongestLapse) times = Interval::none();
    // It may be waiting further back, to keep a junction clear.
    const bool is_there = now.speed < kWaitingSpeed &&
                          (each.s.low - now.s < now.vehicle.length || is_at_junction(now));
    if (times.empty() && !is_there) continue;
    times.include(now.time);
    // Vehicles like this one that face different ways do not set off together.
    const double share = 1.25 + 0.25 * wrap_angle(now.route.line.at(each.s.high).heading) / kPi;
    if (times.width() < share * now.rules.patience) continue;
    each = {Constraint::Kind::kCaution,
            {each.s.low, each.s.high + now.vehicle.length},
            kEdgingSpeed * now.vehicle.scale(),
            {Reason::kStandOff, each.cause.id, each.cause.place},
            0.6 * now.vehicle.comfort_brake};
  }
}

}  // namespace wayfield
