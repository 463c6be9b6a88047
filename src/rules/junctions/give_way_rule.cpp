#include "rules/junctions/give_way_rule.hpp"

#include <utility>

#include "rules/junctions/approach.hpp"

namespace wayfield {
namespace {

constexpr double kGentleBraking = 1.0;  // m/s^2 that one who is merged in front of may have to use.
constexpr double kPassingLead = 0.3;    // s between another's leaving and the vehicle's entering.
constexpr double kHeadOfQueue = 12.0;   // m from its line, within which one who stands goes first.
constexpr double kGapSpeed = 13.9;      // m/s, for which `rules.gap_time` is given.
constexpr double kLeastShare = 0.5;     // Of it, for one who crawls.
constexpr double kPartialShare = 0.4;   // Of the gap, which is enough once partly committed.

constexpr Interval kLongWait{8.0,
                             30.0};  // s, over which that share comes to be enough at the line.
constexpr double kUnderWay = 3.0;    // m/s

/// One way of one road user, where it meets the route.
struct Encounter {
  const Situation& now;
  const Conflict& conflict;
  const Ways::Leg& leg;

  const Ways::User& user() const { return now.ways->user_of(leg); }

  /// When the vehicle's front passes its line.
  double entry_time() const {
    return now.outlook->time_at(conflict.line - 0.5 * now.vehicle.length);
  }

  /// Whether its front will be past `s` within `time`, if it does not hurry.
  bool is_past(double s, double time) const {
    const double way = now.ways->distance_to(leg, s);
    if (way <= 0.0) return true;
    if (leg.begins + s >= leg.ends) return false;
    const double speed = std::min(user().speed, leg.top_speed);
    const double braking = std::max(-user().accel, 1e-3);
    const double moving = std::clamp(time - kPassingLead, 0.0, speed / braking);
    return moving * (speed - 0.5 * braking * moving) >= way;
  }

  /// Whether it will be out of the way, or ahead in the same lane, before the vehicle comes. One
  /// who saw the vehicle enter the junction before them would brake all the same.
  bool passes_first() const {
    const double beyond = conflict.merges ? conflict.other_s.low : conflict.other_s.high;
    return is_past(line_of_other(*now.route.map, conflict), entry_time()) &&
           is_past(beyond + user().length.width(), time_on(now, conflict.s).low);
  }

  bool comes_after(double lead) const {
    const double arrival = now.ways->passage(leg, conflict.other_s.low).time;
    return arrival == kInfinity || arrival > time_on(now, conflict.s).low + lead;
  }

  bool stays_behind(double gap_time) const {
    const Ways::Passage arrival = now.ways->passage(leg, conflict.other_s.low);
    if (arrival.time == kInfinity) return true;
    const Interval own = time_on(now, conflict.s);
    if (conflict.merges)
      return arrival.time > own.low + gap_time && follows_at_ease(0.5 * gap_time);
    // A driver begins to brake for what is in the way the earlier, the faster they come.
    return arrival.time > own.high + gap_time * mix(kLeastShare, 1.0, arrival.speed / kGapSpeed);
  }

  /// Whether it keeps `headway` and the difference in stopping ways, if it brakes gently from when
  /// the vehicle is in its lane.
  bool follows_at_ease(double headway) const {
    const double entry = entry_time();
    const Ways::Passage arrival = now.ways->passage(leg, conflict.other_s.high);
    if (arrival.time == kInfinity) return true;
    double to_go = now.ways->distance_to(leg, conflict.other_s.high);
    double speed =
        std::max(std::min(to_go / std::max(arrival.time, 0.1), arrival.speed), user().speed);
    for (int k = 0; k <= Outlook::kSteps; ++k) {
      const Outlook::Progress& own = now.outlook->at_step(k);
      if (k * Outlook::kStep >= entry) {
        const double gap = to_go - (conflict.s.high - own.s + now.vehicle.length);
        const double longer = (square(speed) - square(own.speed)) / (2.0 * kDutifulBraking);
        if (gap < headway * speed + std::max(longer, 0.0)) return false;
        if (speed <= own.speed) return true;
        if (own.s >= conflict.s.high)
          speed = std::max(speed - kGentleBraking * Outlook::kStep, 0.0);
      }
      to_go -= speed * Outlook::kStep;
      // For a turn, it slows as late as it can.
      const double to_turn = std::max(to_go - conflict.other_s.high, 0.0);
      speed = std::min(speed, std::sqrt(square(arrival.speed) + 2.0 * kDutifulBraking * to_turn));
    }
    return entry < kInfinity;
  }
};

/// Someone to wait for, and where.
struct Wait {
  double line = kInfinity;
  const Ways::User* user = nullptr;

  /// At one line, one who moves is the better reason.
  bool is_before(const Wait& other) const {
    return line < other.line || (line == other.line && other.user->stands() && !user->stands());
  }
};

/// Past its line the vehicle may still wait short of the other's lane, but only for one who moves,
/// and not in the way of a third.
Wait wait_for(const Situation& now, const Junction& junction, const Conflict& conflict,
              double eagerness) {
  const bool is_inside = commitment_at(now, conflict.line) == Commitment::kFull;
  const double line = is_inside ? conflict.s.low : conflict.line;
  const Commitment commitment = commitment_at(now, line);
  const auto is_stood_in = [&](const Conflict& other) {
    return other.priority == Priority::kTheirs && other.s.low < line - 0.5 * now.vehicle.width &&
           other.s.high > line - now.vehicle.length;
  };
  if (commitment == Commitment::kFull ||
      (is_inside && std::ranges::any_of(junction.conflicts, is_stood_in)))
    return {};
  const double share =
      (is_inside ? kPartialShare : 1.0) *
      (commitment == Commitment::kNone ? mix(1.0, kPartialShare, eagerness) : kPartialShare);
  const Light ours = light_of(now.signals, junction.signal_id);
  Wait wait;
  for (const Ways::Leg& leg : now.ways->legs()) {
    if (leg.lanelet != conflict.other) continue;
    const Light theirs = ours ? Ways::light_before(leg, conflict.other_s.low) : Light{};
    if (priority_at(conflict, ours, theirs) != Priority::kTheirs) continue;
    const Encounter encounter{now, conflict, leg};
    const Ways::User& user = encounter.user();
    if (user.stands() &&
        (is_inside ||
         now.ways->distance_to(leg, line_of_other(*now.route.map, conflict)) > kHeadOfQueue))
      continue;
    // To halt at the edge of their lane would trouble them more than to go on ahead of them.
    const bool goes_ahead = is_inside && conflict.merges
                                ? encounter.comes_after(kLeastShare * now.rules.gap_time)
                                : encounter.stays_behind(share * now.rules.gap_time);
    if (goes_ahead || encounter.passes_first()) continue;
    if (const Wait found{line, &user}; found.is_before(wait)) wait = found;
  }
  return wait;
}

/// Those who will come up behind once the vehicle has merged. Their forecasts do not know of it.
void lead_those_behind(const Situation& now, const Junction& junction,
                       std::vector<Constraint>& constraints) {
  int count = 0;
  for (const Conflict& conflict : junction.conflicts) {
    if (!conflict.merges) continue;
    for (const Ways::Leg& leg : now.ways->legs()) {
      if (leg.lanelet != conflict.other || count == GiveWayRule::kMostFollowers) continue;
      const Encounter encounter{now, conflict, leg};
      if (leg.ends < kInfinity || !encounter.comes_after(kLeastShare * now.rules.gap_time))
        continue;
      ++count;
      constraints.push_back(
          {.kind = Constraint::Kind::kLead,
           .s = conflict.s,
           .cause = {Reason::kRightOfWay, encounter.user().id, encounter.user().position}});
    }
  }
}

}  // namespace

void GiveWayRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  if (now.speed > kUnderWay * now.vehicle.scale()) waited_ = 0.0;
  const double elapsed = Interval{0.0, 1.0}.clamp(now.time - std::exchange(time_, now.time));
  const double eagerness = (kLongWait.clamp(waited_) - kLongWait.low) / kLongWait.width();
  for (const Junction& junction : junctions_ahead(now)) {
    Wait nearest;
    for (const Conflict& conflict : junction.conflicts) {
      const Wait wait = wait_for(now, junction, conflict, eagerness);
      if (wait.user != nullptr && wait.is_before(nearest)) nearest = wait;
    }
    if (nearest.user == nullptr) {
      lead_those_behind(now, junction, constraints);
      continue;
    }
    if (Interval{0.0, now.vehicle.length}.contains(nearest.line - now.front())) waited_ += elapsed;
    constraints.push_back(wait_at(now, nearest.line,
                                  {Reason::kRightOfWay, nearest.user->id, nearest.user->position}));
  }
}

}  // namespace wayfield
