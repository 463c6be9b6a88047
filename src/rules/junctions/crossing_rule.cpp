#include "rules/junctions/crossing_rule.hpp"

#include "rules/junctions/approach.hpp"

namespace wayfield {
namespace {

constexpr double kWalkingSpeed = 1.4;    // m/s
constexpr double kStrolling = 0.3;       // m/s. Less is waiting.
constexpr double kKerbside = 1.5;        // m beyond an end, where one waits to cross.
constexpr double kComingUp = 6.0;        // s from an end, from when one is seen making for it.
constexpr double kSteppingOut = 2.5;     // The same for one who should let the vehicle by.
constexpr double kSlowPassing = 1.9;     // s on the crossing.
constexpr double kBriskApproach = 10.0;  // m/s
constexpr double kCorner = 1.0;          // m beside the strip, which walkers cut.
constexpr double kWalkersRoom = 1.5;     // m beside the vehicle.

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
  Interval width;
  Interval track;           ///< What the vehicle takes of its length.
  bool is_open = false;     ///< Whoever comes up to it may step on.
  bool is_offered = false;  ///< And so may one who waits.

  Strip(const Situation& now, const RouteCrossing& place) {
    const Crossing& crossing = place.crossing;
    frame = {crossing.from, normalized(crossing.to - crossing.from)};
    length = {0.0, norm(crossing.to - crossing.from)};
    width = {-0.5 * crossing.width, 0.5 * crossing.width};
    track = Interval::none();
    for (const double s : {place.s.low, place.s.high})
      track.include(frame.to_local(now.route.line.at(s).position).x);
    track = track.grown(0.5 * now.vehicle.width + kWalkersRoom);
    const Light light = light_of(now.signals, crossing.signal_id);
    is_open = !(light && demands_stop(*light));
    const bool is_green = light == SignalColour::kGreen || light == SignalColour::kGreenArrow;
    is_offered = is_green || (is_open && crossing.walkers_first && (light || !crossing.signal_id));
  }

  /// When the walker may be in the track; empty if never.
  Interval time_in_track(const Forecast& walker, bool is_passed_slowly) const {
    const Vec2 place = frame.to_local(walker.frames[0].origin);
    const Vec2 velocity = frame.unrotate(walker.velocity_at(0.0));
    const double pace = std::max(norm(velocity), kWalkingSpeed);
    const Vec2 nearest{length.clamp(place.x), width.clamp(place.y)};
    const double outside = norm(place - nearest);
    const double soonest = (outside + track.distance(nearest.x)) / pace;
    const bool goes_across =
        std::abs(velocity.x) > std::max(kStrolling, 0.7 * std::abs(velocity.y));
    // One who rides along the road is traffic.
    if (walker.kind == ObjectKind::kCyclist && !(goes_across && width.contains(place.y)))
      return Interval::none();
    if (length.contains(place.x) && width.grown(kCorner).contains(place.y) && goes_across) {
      const double latest = ((velocity.x > 0.0 ? track.high : track.low) - place.x) / velocity.x;
      return latest > 0.0 ? Interval{soonest, latest} : Interval::none();
    }
    // Whoever makes for an end along the pavement may turn onto the crossing.
    // One who waits close by is apt to step out at a vehicle that passes slowly.
    const bool would_reach =
        is_open && is_passed_slowly && track.grown(walker.radius).contains(place.x);
    const bool is_coming =
        norm(velocity) < kStrolling
            ? (is_offered || would_reach) && outside < kKerbside
            : is_open && outside < (is_offered ? kComingUp : kSteppingOut) * pace &&
                  dot(velocity, nearest - place) > 0.5 * outside * norm(velocity);
    return outside == 0.0 || is_coming ? Interval{soonest, kInfinity} : Interval::none();
  }
};

/// Whether the vehicle is in a junction, past any place at which it may wait, and so in the way of
/// traffic that has priority.
bool is_in_junction(const Situation& now) {
  return std::ranges::any_of(junctions_ahead(now), [&](const Junction& each) {
    const auto is_entered = [&](const Conflict& conflict) {
      return (conflict.oncoming || !each.signal_id) && conflict.priority != Priority::kOurs &&
             conflict.line < now.front();
    };
    return each.s.contains(now.front()) && std::ranges::any_of(each.conflicts, is_entered);
  });
}

}  // namespace

void CrossingRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  for (const RouteCrossing& place : places_ahead(now, now.route.crossings)) {
    const Commitment commitment = commitment_at(now, place.s.low);
    const bool crawls_onto_it = now.speed < kWalkingSpeed && now.front() < place.s.high;
    if (commitment == Commitment::kFull && !crawls_onto_it) continue;
    // A junction or crossing that has been entered is left, ahead of those on the pavement.
    const bool has_entered = commitment == Commitment::kFull || is_in_junction(now);
    Strip strip(now, place);
    if (has_entered) strip.is_open = strip.is_offered = false;
    Interval passing = time_on(now, place.s);
    const bool is_slow = passing.low < kInfinity && passing.width() > kSlowPassing;
    if (commitment == Commitment::kNone && !has_entered) {
      // The faster the vehicle comes, the further off one who has crossed must be by then.
      passing.low -= now.rules.gap_time * std::min(now.speed / kBriskApproach, 1.0);
      passing.high += now.rules.gap_time;
    }
    const Forecast* first = nullptr;
    for (const Forecast& walker : now.forecasts) {
      if (!may_cross(walker) || (first != nullptr && first->moves())) continue;
      const Interval times = strip.time_in_track(walker, is_slow);
      if (!times.empty() && times.overlaps(passing)) first = &walker;
    }
    if (first == nullptr) continue;
    constraints.push_back(
        wait_at(now, place.s.low, {Reason::kCrossing, first->id, first->frames[0].origin}));
  }
}

}  // namespace wayfield
