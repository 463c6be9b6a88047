#include "rules/junctions/keep_clear_rule.hpp"

#include <ranges>

#include "rules/junctions/approach.hpp"
#include "rules/lanes/road_users.hpp"

namespace wayfield {
namespace {

/// Where the vehicle's front would come to rest, and why.
struct Rest {
  double front = kInfinity;
  Cause cause;
};

Rest first_stop(const Situation& now, std::span<const Constraint> constraints) {
  Rest rest;
  for (const Constraint& each : constraints) {
    const double front = each.s.low + 0.5 * now.vehicle.length;
    if (each.kind == Constraint::Kind::kStop && front < rest.front) rest = {front, each.cause};
  }
  return rest;
}

/// One who is parked must be passed in the end, even from within the junction.
bool stays_for_good(const Situation& now, int id) {
  constexpr double kWatchedTime = 12.0;  // s
  const auto user = std::ranges::find(now.users->all(), id, &RoadUser::id);
  return user != now.users->all().end() && user->state == RoadUser::State::kParked &&
         user->still_for > kWatchedTime;
}

/// Those ahead close up behind the first who halts.
Rest end_of_queue(const Situation& now) {
  const double gap = 0.5 * now.vehicle.length;
  Rest rest;
  for (const Outlook::Leader& leader : std::views::reverse(now.outlook->leaders())) {
    if (stays_for_good(now, leader.forecast->id)) continue;
    const double front = leader.s.high + leader.halts_after;
    if (front < rest.front)
      rest = {front,
              {Reason::kNoRoomBeyond, leader.forecast->id, leader.forecast->frames[0].origin}};
    rest.front = std::max(rest.front, leader.s.high) - leader.s.width() - gap;
  }
  return rest;
}

/// Others take a vehicle that is past its line to be coming. Nobody is held up by one that stands
/// where a lesser road joins.
bool blocks(const Junction& junction, Interval body) {
  return std::ranges::any_of(junction.conflicts, [&](const Conflict& each) {
    return body.overlaps({junction.s.low, each.s.high}) &&
           !(each.merges && each.priority == Priority::kOurs);
  });
}

/// Under a light, a turn waits inside for oncoming traffic and walkers, and leaves at the change.
/// So does a turn off the main road, at the place that the map gives for it.
bool may_wait_inside(const Junction& junction, const Rest& rest) {
  if (rest.cause.code == Reason::kNoRoomBeyond) return false;
  const bool yields_at_entry = std::ranges::any_of(junction.conflicts, [&](const Conflict& each) {
    return each.priority != Priority::kOurs && each.line < junction.s.low + 1e-3;
  });
  return junction.signal_id.has_value() || (rest.cause.code == Reason::kRightOfWay &&
                                            rest.front < junction.s.high && !yields_at_entry);
}

/// The line before the last place that `rest` would block; infinite if there is none.
double line_before(const Situation& now, const Rest& rest) {
  const Interval body{rest.front - now.vehicle.length, rest.front};
  const auto can_wait = [&](double line) {
    return line < rest.front && commitment_at(now, line) != Commitment::kFull;
  };
  double line = kInfinity;
  for (const Junction& junction : junctions_ahead(now)) {
    if (blocks(junction, body) && !may_wait_inside(junction, rest) && can_wait(junction.s.low))
      line = std::min(line, junction.s.low);
    // Even then it is not in the way of oncoming traffic.
    for (const Conflict& each : junction.conflicts) {
      if (each.oncoming && each.priority == Priority::kTheirs && body.low < each.s.high &&
          can_wait(each.line))
        line = std::min(line, each.line);
    }
  }
  for (const RouteCrossing& crossing : places_ahead(now, now.route.crossings)) {
    // A junction's own crossing is stood on by whoever waits at its line.
    if (rest.cause.code == Reason::kNoRoomBeyond && crossing.s.overlaps(body) &&
        can_wait(crossing.s.low))
      line = std::min(line, crossing.s.low);
  }
  return line;
}

}  // namespace

void KeepClearRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  for (Rest rest : {first_stop(now, constraints), end_of_queue(now)}) {
    std::optional<Constraint> stop;
    for (double line = line_before(now, rest); line < kInfinity; line = line_before(now, rest)) {
      stop = wait_at(now, line, rest.cause);
      rest.front = stop->s.low + 0.5 * now.vehicle.length;
    }
    if (stop) constraints.push_back(*stop);
  }
}

}  // namespace wayfield
