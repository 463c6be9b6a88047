#include "rules/junctions/crossing_rule.hpp"

#include "rules/junctions/approach.hpp"

namespace wayfield {
namespace {

constexpr double kWalkingSpeed = 1.4;  // m/s
constexpr double kStrolling = 0.3;     // m/s. Less is waiting.
constexpr double kKerbside = 1.5;      // m beyond an end, where one waits to cross.
constexpr double kComingUp = 4.0;      // s from an end, from when one is seen making for it.
constexpr double kCorner = 1.0;        // m beside the strip, which walkers cut.
constexpr double kWalkersRoom = 1.5;   // m beside the vehicle.

bool may_cross(const Forecast& forecast) {
  constexpr double kPersonRadius = 1.0;  // m
  if (forecast.kind != ObjectKind::kUnknown) return forecast.kind != ObjectKind::kVehicle;
  // A post on the kerb is told from a person only by its never moving.
  return forecast.moves() && forecast.radius < kPersonRadius;
}

/// A crossing in its own frame: x runs from one kerb to the other.
struct Strip {
  Frame2 frame;
  Interval length;
  double half_width = 0.0;
  Interval track;           ///< What the vehicle takes of its length.
  bool is_open = false;     ///< Whoever comes up to it may step on.
  bool is_offered = false;  ///< And so may one who waits.

  Strip(const Situation& now, const RouteCrossing& place) {
    const Crossing& crossing = place.crossing;
    frame = {crossing.from, normalized(crossing.to - crossing.from)};
    length = {0.0, norm(crossing.to - crossing.from)};
    half_width = 0.5 * crossing.width + kCorner;
    track = Interval::none();
    for (const double s : {place.s.low, place.s.high})
      track.include(frame.to_local(now.route.line.at(s).position).x);
    track = track.grown(0.5 * now.vehicle.width + kWalkersRoom);
    const Light light = light_of(now.signals, crossing.signal_id);
    const bool is_lit =
        light && light != SignalColour::kOff && light != SignalColour::kFlashingYellow;
    is_offered =
        is_lit ? !demands_stop(*light) : crossing.walkers_first && (light || !crossing.signal_id);
    is_open = is_offered || (crossing.signal_id && !light);
  }

  /// When the walker may be in the track; empty if never.
  Interval time_in_track(const Forecast& walker) const {
    const Vec2 place = frame.to_local(walker.frames[0].origin);
    const Vec2 velocity = frame.unrotate(walker.velocity_at(0.0));
    const double outside = length.distance(place.x);
    const bool waits = norm(velocity) < kStrolling;
    const bool goes_across =
        std::abs(velocity.x) > std::max(kStrolling, 0.7 * std::abs(velocity.y));
    if (std::abs(place.y) > half_width) return Interval::none();
    if (outside > 0.0 &&
        !(waits ? is_offered && outside < kKerbside
                : is_open && goes_across && outside < kComingUp * std::abs(velocity.x)))
      return Interval::none();
    // One who rides along the road is traffic.
    if (walker.kind == ObjectKind::kCyclist && !goes_across) return Interval::none();
    const double soonest = track.distance(place.x) / std::max(std::abs(velocity.x), kWalkingSpeed);
    if (!goes_across) return {soonest, kInfinity};
    const double latest = ((velocity.x > 0.0 ? track.high : track.low) - place.x) / velocity.x;
    return latest > 0.0 ? Interval{soonest, latest} : Interval::none();
  }
};

}  // namespace

void CrossingRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  for (const RouteCrossing& place : places_ahead(now, now.route.crossings)) {
    const Commitment commitment = commitment_at(now, place.s.low);
    if (commitment == Commitment::kFull) continue;
    const Strip strip(now, place);
    Interval passing = time_on(now, place.s);
    if (commitment == Commitment::kNone)
      passing = {passing.low - 0.5 * now.rules.gap_time, passing.high + now.rules.gap_time};
    const Forecast* first = nullptr;
    for (const Forecast& walker : now.forecasts) {
      if (!may_cross(walker) || (first != nullptr && first->moves())) continue;
      const Interval times = strip.time_in_track(walker);
      if (!times.empty() && times.overlaps(passing)) first = &walker;
    }
    if (first == nullptr) continue;
    constraints.push_back(
        wait_at(now, place.s.low, {Reason::kCrossing, first->id, first->frames[0].origin}));
  }
}

}  // namespace wayfield
