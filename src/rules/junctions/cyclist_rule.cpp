#include "rules/junctions/cyclist_rule.hpp"

#include "road/lane_stops.hpp"
#include "rules/junctions/approach.hpp"

namespace wayfield {
namespace {

constexpr double kFarthestAside = 7.0;  // m
constexpr double kCyclistsRoom = 1.0;   // m beside the vehicle.
constexpr double kRiding = 1.0;         // m/s

/// Whether one who rides straight on from `entry`, which is the frame of the junction's line, may
/// be where the vehicle turns across when it does.
bool is_cut_off(const Situation& now, const Junction& junction, const Frame2& entry,
                const Forecast& cyclist, double gap_time) {
  const double side = junction.turn > 0.0 ? 1.0 : -1.0;
  const Vec2 place = entry.to_local(cyclist.frames[0].origin);
  const Vec2 velocity = entry.unrotate(cyclist.velocity_at(0.0));
  const double reach = 0.5 * now.vehicle.width + kCyclistsRoom;
  if (!Interval{0.5 * now.vehicle.width, kFarthestAside}.contains(side * place.y) ||
      velocity.x < std::max(kRiding, 2.0 * std::abs(velocity.y)))
    return false;
  Interval across = Interval::none();  // Of the route.
  Interval along = Interval::none();   // Of the cyclist's way.
  for (int metre = 0; metre <= junction.s.width(); ++metre) {
    const Vec2 point = entry.to_local(now.route.line.at(junction.s.low + metre).position);
    if (std::abs(point.y - place.y) > reach) continue;
    across.include(junction.s.low + metre);
    along.include(point.x);
  }
  if (across.empty()) return false;
  along = along.grown(reach + cyclist.radius);
  const Interval riding{(along.low - place.x) / velocity.x - gap_time,
                        (along.high - place.x) / velocity.x};
  return riding.overlaps(time_on(now, across));
}

bool may_be_cyclist(const Forecast& forecast) {
  constexpr double kBicycleRadius = 1.2;  // m
  return forecast.kind == ObjectKind::kCyclist ||
         (forecast.kind == ObjectKind::kUnknown && forecast.radius < kBicycleRadius &&
          norm(forecast.velocity_at(0.0)) > 3.0 * kRiding);
}

}  // namespace

void CyclistRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  for (const Junction& junction : junctions_ahead(now)) {
    const Commitment commitment = commitment_at(now, junction.s.low);
    if (std::abs(junction.turn) < kTurning || commitment == Commitment::kFull) continue;
    const LinePoint line = now.route.line.at(junction.s.low);
    const double gap_time = commitment == Commitment::kNone ? now.rules.gap_time : 0.0;
    const auto cyclist = std::ranges::find_if(now.forecasts, [&](const Forecast& each) {
      return may_be_cyclist(each) &&
             is_cut_off(now, junction, {line.position, line.tangent}, each, gap_time);
    });
    if (cyclist == now.forecasts.end()) continue;
    constraints.push_back(
        wait_at(now, junction.s.low, {Reason::kCyclist, cyclist->id, cyclist->frames[0].origin}));
  }
}

}  // namespace wayfield
