#include "rules/queue_rule.hpp"

#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

constexpr double kQueueSpacing = 12.0;  // m, the longest gap within a queue of cars.
constexpr double kStartUpTime = 20.0;   // s

/// The last of the row that reaches back from `line`; null if there is none ahead of the vehicle.
const Forecast* tail_of_queue(const Situation& now, double line) {
  const ReferenceLine& route = now.route.line;
  const Vec2 own = route.at(now.s).position;
  const Forecast* tail = nullptr;
  for (double end = line, before = kInfinity; end < before;) {
    before = end;
    for (const Forecast& forecast : now.forecasts) {
      const Vec2 origin = forecast.frames[0].origin;
      if (forecast.id == Percept::kKerbId || norm(origin - own) > end - now.s + forecast.radius)
        continue;
      const FrenetPoint place = route.project(origin, now.s + norm(origin - own));
      const double rear = place.s - forecast.radius;
      const bool joins = place.s + forecast.radius > end - kQueueSpacing * now.vehicle.scale();
      if (!joins || rear >= end || place.s < now.s || std::abs(place.d) > now.vehicle.width)
        continue;
      end = rear;
      tail = &forecast;
    }
  }
  return tail;
}

}  // namespace

void QueueRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  if (!now.rules.use_oncoming_lanes) return;
  double line = kInfinity;
  for (const Constraint& constraint : constraints) {
    if (constraint.kind == Constraint::Kind::kStop)
      line = std::min(line, constraint.s.high + 0.5 * now.vehicle.length);
  }
  const Forecast* tail = line < kInfinity ? tail_of_queue(now, line) : nullptr;
  if (tail != nullptr) {
    queue_ = {now.route.line.at(line).position, now.time};
  } else if (std::abs(now.time - queue_.seen_at) < kStartUpTime) {
    const double apart = norm(queue_.head - now.route.line.at(now.s).position);
    line = now.route.line.project(queue_.head, now.s + apart).s;
  } else {
    return;
  }
  const std::optional<int> id = tail != nullptr ? std::optional(tail->id) : std::nullopt;
  constraints.push_back(
      {.kind = Constraint::Kind::kOwnSide,
       .s = {-kInfinity, line},
       .cause = {Reason::kQueue, id, tail != nullptr ? tail->frames[0].origin : queue_.head}});
}

}  // namespace wayfield
