#include "rules/lanes/lane_change_rule.hpp"

#include <utility>

#include "rules/stop_line.hpp"

namespace wayfield {
namespace {

using Kind = Constraint::Kind;

constexpr double kNotice = 3.0;       // s of indicating before a change.
constexpr double kChangeTime = 5.5;   // s within which one is made.
constexpr double kQuickChange = 2.3;  // s in which the next lane can be reached in comfort.

double gentle_stop(const Situation& now) {
  return square(now.speed) / (1.2 * now.vehicle.comfort_brake);
}

/// Its place is where the room ends. One who comes too fast for it overruns it.
Constraint wait_at(const Situation& now, const LaneNeed& need, double s, Reason reason) {
  const double soonest = now.s + gentle_stop(now) + 0.5 * now.speed + 0.02 * now.vehicle.length;
  const double end = std::min(need.room.high, now.route.line.length());
  return {.s = {s, std::max(s + 0.3 * now.vehicle.length, soonest)},
          .cause = {reason, {}, now.route.line.at(end).position}};
}

Merge merge_into(const Lane& lane, int steps, double delay, double boldness) {
  const double middle = steps * lane.width;
  return {Interval{middle, middle}.grown(0.55 * lane.width), delay, boldness};
}

/// Drives in the lane `steps` to the left of the vehicle's, from `s` on.
Constraint keep_to(const Situation& now, const Lane& lane, int steps, Interval s) {
  LaneTrace own(now.route, {now.s, lane.centre});
  const double middle = own.move_to(s.high);
  const Lane* other = lane_over(own.section(), own.lane(), steps);
  const double apart = other != nullptr ? other->centre - own.lane()->centre : steps * lane.width;
  return {.kind = Kind::kOffset, .s = s, .cause = {Reason::kLaneChange}, .offset = middle + apart};
}

/// The line still runs in the vehicle's lane until shortly before its change, and more smoothly.
Constraint stay_in_lane(const Situation& now, const Lane& lane, const LaneNeed& need) {
  const double length = now.vehicle.length;
  const Interval before{need.s.low - 3.0 * length, need.s.low - length};
  const bool is_on_line = std::abs(lane.centre) < 0.5 * lane.width && before.high > now.s;
  return keep_to(now, lane, 0, is_on_line ? before : Interval{now.s, now.s});
}

}  // namespace

void LaneChangeRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  const RoadSection& section = now.route.section_at(now.s);
  const Lane* lane = lane_over(section, lane_under(section, now.d), 0);
  if (lane == nullptr) {
    *this = LaneChangeRule(governs_choices_);
    return;
  }
  const Footing footing = footing_of(now, *lane);
  note_crossing(footing);
  // In a replay nobody makes room or takes notice, so a change is only indicated.
  const bool binds = now.rules.traffic_reacts && now.rules.breaking != RuleBreaking::kToMeetGoal;
  if (!binds && now.route.lane_changes.empty()) return;
  LaneNeed need = need_of(now, *lane, constraints, attempt_.side);
  if (need.side != 0 && parked_in(now, *lane, need.side) != nullptr)
    need = {.to_line = need.to_line};
  indicate(now, footing, need, constraints);
  if (!binds) return;
  if (need.side == 0 && !governs_choices_) {
    open_ = {};
    return;
  }

  if (need.is_early) constraints.push_back(keep_to(now, *lane, 0, {now.s, now.s}));
  const bool stays = need.side != 0 || need.is_early || !need.to_line ||
                     std::ranges::any_of(constraints, [](const Constraint& each) {
                       return each.cause.code == Reason::kQueue;
                     });
  for (const int side : {-1, 1}) {
    if (side != need.side) open_on(side) = lanes_to_choose(now, footing, side, stays);
  }
  if (need.side == 0) get_round_parked(now, footing, constraints);
  const double held_until = need.side != 0 ? pursue(now, footing, need, constraints) : now.s;
  if (held_until > now.s) constraints.push_back(band(now, footing, {}, held_until));
  // What the route needs beyond the next junction or change is not known yet.
  double until = need.side != 0 ? need.room.high : kInfinity;
  for (const RouteLaneChange& change : now.route.lane_changes) {
    if (change.s.low > (need.side != 0 ? need.s.high : now.s))
      until = std::min(until, change.s.low);
  }
  if (!is_obstructed_in_junction(now)) constraints.push_back(band(now, footing, open_, until));
  last_time_ = now.time;
}

LaneChangeRule::Footing LaneChangeRule::footing_of(const Situation& now, const Lane& lane) {
  const Vehicle& vehicle = now.vehicle;
  const double arm = 0.5 * vehicle.length;
  LaneTrace trace(now.route, {now.s, lane.centre});
  const Vec2 behind = now.route.line.to_world({now.s - arm, trace.move_to(now.s - arm)});
  const Vec2 here = now.route.line.to_world({now.s, trace.move_to(now.s)});
  // The body points along the chord behind its centre, and not along the tangent.
  const double drift = now.speed * cross(normalized(here - behind), direction(now.yaw));
  return {lane, now.d - lane.centre, drift,
          std::max(0.5 * (lane.width - vehicle.width), 0.15 * vehicle.width) + 0.1 * vehicle.width};
}

/// From then on, turning back would be the greater surprise.
bool LaneChangeRule::is_under_way(const Footing& footing, int side) {
  constexpr double kMomentum = 1.0;  // s
  return side * (footing.aside + kMomentum * footing.drift) > footing.play;
}

/// Over a marking, the lane that was left is the next one on the other side.
void LaneChangeRule::note_crossing(const Footing& footing) {
  const double jump = std::exchange(last_aside_, footing.aside) - footing.aside;
  if (std::abs(jump) < 0.6 * footing.lane.width) return;
  const int side = jump > 0.0 ? 1 : -1;
  open_on(side) = std::max(open_on(side) - 1, 0);
  open_on(-side) = 0;
  attempt_ = {attempt_.side, attempt_.indicated_since};
}

void LaneChangeRule::indicate(const Situation& now, const Footing& footing, const LaneNeed& need,
                              std::vector<Constraint>& constraints) {
  const bool is_over = need.side != attempt_.side || is_beyond_junction(now, need);
  const bool is_finishing =
      attempt_.indicated_since < kInfinity && -attempt_.side * footing.aside > footing.play;
  if (is_over && !is_finishing) attempt_ = {need.side};
  const double notice = (kNotice + 0.3) * now.speed + now.vehicle.length;
  if (need.side != 0 && !is_beyond_junction(now, need) &&
      std::min(need.s.low, waiting_place(now, need)) < now.s + notice)
    attempt_.indicated_since = std::min(attempt_.indicated_since, now.time);
  if (attempt_.indicated_since == kInfinity) return;
  constraints.push_back(
      {.kind = Kind::kIndicate, .cause = {Reason::kLaneChange}, .side = attempt_.side});
}

int LaneChangeRule::lanes_with_gap(const Situation& now, const Footing& footing, int side,
                                   int count, double delay) {
  constexpr double kTaken = 0.4;             // The boldness with which a gap is kept to.
  constexpr Interval kPatience{20.0, 60.0};  // s of waiting over which it grows bold.
  constexpr double kLaneTime = 2.0;          // s from one lane to the next, in one sweep.
  constexpr double kSidewaysPace = 0.3;      // m/s, a second into a change.
  const double impatience = (kPatience.clamp(attempt_.waited) - kPatience.low) / kPatience.width();
  // Once the vehicle moves over, it enters the lane that much sooner.
  if (open_on(side) > 0) delay -= Interval{0.0, 1.0}.clamp(side * footing.drift / kSidewaysPace);
  int open = 0;
  for (; open < count; ++open) {
    const double boldness = std::max(impatience, open < open_on(side) ? kTaken : 0.0);
    if (!has_gap(now,
                 merge_into(footing.lane, side * (open + 1), delay + kLaneTime * open, boldness)))
      break;
  }
  return open == 0 && open_on(side) > 0 && is_under_way(footing, side) ? 1 : open;
}

int LaneChangeRule::lanes_to_choose(const Situation& now, const Footing& footing, int side,
                                    bool is_needed_here) {
  const Lane& lane = footing.lane;
  if (lane_over(now.route.section_at(now.s), &lane, side) == nullptr) return 0;
  int blocked = 0;
  while (blocked < RoadSection::kMaxLanes && parked_in(now, lane, side * blocked) != nullptr)
    ++blocked;
  const bool goes_on = open_on(side) > 0 && is_under_way(footing, side);
  const int open = lanes_with_gap(now, footing, side, std::max(blocked, 1), 0.0);
  if (open == 0 || blocked > 0 || goes_on) return open;
  const bool leads_home = -side * lane.centre > 0.5 * lane.width && attempt_.side == 0;
  if (!leads_home) return !is_needed_here && may_leave(now, lane, side) ? 1 : 0;
  // With no room left at all, it is the lesser evil.
  const Interval room = room_beside(now, lane, side, way_in(now, kChangeTime));
  return room.empty() || room.low == now.s ? 1 : 0;
}

void LaneChangeRule::get_round_parked(const Situation& now, const Footing& footing,
                                      std::vector<Constraint>& constraints) {
  const Vehicle& vehicle = now.vehicle;
  const RoadUser* parked = parked_in(now, footing.lane, 0);
  const RoadSection& section = now.route.section_at(now.s);
  const int outward = keeps_left(now.route) ? -1 : 1;
  const int side = lane_over(section, &footing.lane, outward) != nullptr ? outward : -outward;
  const Interval barred = parked != nullptr
                              ? parked->across.grown(0.5 * vehicle.width + vehicle.clearance)
                              : Interval::none();
  if (!barred.contains(footing.play) || !barred.contains(-footing.play) || open_on(-side) > 0 ||
      lane_over(section, &footing.lane, side) == nullptr) {
    if (attempt_.side == 0 && parked == nullptr) attempt_ = {};
    return;
  }
  const double until = parked->s.low - 2.0 * vehicle.length;
  if (!is_under_way(footing, side)) seek_gap(now, footing, side, until, constraints);
  // Beside an empty lane, the planner chooses its moment.
  if (until > now.s + way_in(now, kChangeTime) || (open_on(side) > 0 && !attempt_.gap)) return;
  constraints.push_back({.kind = Kind::kIndicate, .cause = {Reason::kLaneChange}, .side = side});
  if (open_on(side) > 0)
    send_over(now, footing, side, {until + vehicle.length, parked->s.high}, constraints);
}

double LaneChangeRule::pursue(const Situation& now, const Footing& footing, const LaneNeed& need,
                              std::vector<Constraint>& constraints) {
  const Vehicle& vehicle = now.vehicle;
  const double wait = waiting_place(now, need);
  const double pace = std::max(now.speed, 0.2 * vehicle.length);
  const double notice_left =
      attempt_.indicated_since < kInfinity ? attempt_.indicated_since + kNotice - now.time : 0.0;
  // Where the room is short, so is the notice.
  const double latest = deadline_of(now, need) - std::max(need.s.width(), kNotice * now.speed);
  const double noticed = std::min({now.s + notice_left * pace, wait, latest});
  const double begin = std::max({now.s, std::min(need.s.low, wait), noticed});

  int& open = open_on(need.side);
  const bool is_committed =
      open > 0 && (is_under_way(footing, need.side) ||
                   !can_stop_for(now, {wait + 1.5 * vehicle.length}, vehicle.comfort_brake,
                                 vehicle.comfort_jerk));
  const int with_gap = is_boxed_in(now) ? 0
                                        : lanes_with_gap(now, footing, need.side, need.count,
                                                         (begin - now.s) / pace);
  open = std::max(with_gap, is_committed ? 1 : 0);
  if (open == 0) {
    wait_for_gap(now, footing, need, constraints);
    return now.s;
  }
  attempt_.missed = false;
  if (noticed > std::max(now.s, need.s.low) && !is_under_way(footing, need.side)) {
    constraints.push_back(stay_in_lane(now, footing.lane, need));
    return noticed;
  }
  if (open < need.count || !need.to_line) {
    const Interval s =
        need.s.high > now.s && need.s.width() > 0.0
            ? Interval{need.s.low, mix(need.s.low, need.s.high, 2.0 / (need.count + 1))}
            : Interval{begin, begin > now.s ? begin + kChangeTime * pace : begin};
    constraints.push_back(keep_to(now, footing.lane, need.side * open, s));
  }
  // The changes that are left over need their room too.
  const double deadline =
      deadline_of(now, need) - kLeastLengths * vehicle.length * (need.count - open);
  if (open < need.count) constraints.push_back(wait_at(now, need, deadline, Reason::kLaneChange));
  // Another planner stays in a faster lane until it has to slow down there.
  if (!governs_choices_ && !is_under_way(footing, need.side) && now.s < wait - vehicle.length &&
      now.s > need.s.high)
    constraints.push_back(wait_at(now, need, wait, Reason::kLaneChange));
  const double calm = std::max(begin + kChangeTime * std::max(pace, vehicle.length), need.s.high);
  send_over(now, footing, need.side, {std::min(calm, deadline), need.room.high}, constraints);
  return now.s;
}

/// So the planner cannot stay in the faster lane. It is never hurried into a swerve.
void LaneChangeRule::send_over(const Situation& now, const Footing& footing, int side, Interval s,
                               std::vector<Constraint>& constraints) {
  const double length = now.vehicle.length;
  const double left = std::max(1.0 - side * footing.aside / (0.5 * footing.lane.width), 0.4);
  const double done =
      std::max(s.low, now.s + left * std::max(kQuickChange * now.speed, 1.5 * length));
  if (done >= s.high) return;
  const double bound = keep_to(now, footing.lane, side, {done, done}).offset - side * footing.play;
  constraints.push_back({.kind = Kind::kLane,
                         .s = {done, std::min(done + 2.0 * length, s.high)},
                         .cause = {Reason::kLaneChange},
                         .d = side > 0 ? Interval{bound, kInfinity} : Interval{-kInfinity, bound}});
}

void LaneChangeRule::wait_for_gap(const Situation& now, const Footing& footing,
                                  const LaneNeed& need, std::vector<Constraint>& constraints) {
  const double wait = waiting_place(now, need);
  const bool is_beside = !is_beyond_junction(now, need);
  if (is_beside) seek_gap(now, footing, need.side, wait, constraints);
  const bool runs_out = is_beside && wait - now.s < gentle_stop(now) + 2.0 * now.vehicle.length;
  attempt_.missed = need.to_line && (attempt_.missed || (runs_out && !attempt_.gap));
  constraints.push_back(stay_in_lane(now, footing.lane, need));
  constraints.push_back(
      wait_at(now, need, wait, attempt_.missed ? Reason::kMissedTurn : Reason::kLaneChange));
}

void LaneChangeRule::seek_gap(const Situation& now, const Footing& footing, int side, double until,
                              std::vector<Constraint>& constraints) {
  constexpr double kEasing = 1.2;  // m/s below its speed, which the planner answers gently.
  const double crawl = now.vehicle.scale();
  if (now.speed < crawl && until - now.s < 2.0 * now.vehicle.length)
    attempt_.waited += Interval{0.0, 1.0}.clamp(now.time - last_time_);
  attempt_.gap = choose_gap(now, merge_into(footing.lane, side, 0.0, 0.0), until, attempt_.gap);
  if (!attempt_.gap || attempt_.gap->speed == kInfinity) return;
  constraints.push_back({Kind::kCaution,
                         {now.s, until},
                         std::max({attempt_.gap->speed, now.speed - kEasing, crawl}),
                         {Reason::kLaneChange, attempt_.gap->leader}});
}

/// It always has room for where the vehicle is heading already.
Constraint LaneChangeRule::band(const Situation& now, const Footing& footing,
                                std::array<int, 2> open, double until) {
  const Lane& lane = footing.lane;
  const auto bound = [&](int side) {
    const double reach =
        side * footing.aside + std::max(side * footing.drift, 0.0) + 0.15 * now.vehicle.width;
    const int steps = std::max(open[side > 0 ? 1 : 0], reach > 0.48 * lane.width ? 1 : 0);
    const Lane* last = lane_over(now.route.section_at(now.s), &lane, side * steps);
    if (last == nullptr) return side * kInfinity;
    return last->centre + side * (steps == 0 ? std::max(footing.play, reach) : footing.play);
  };
  return {.kind = Kind::kLane,
          .s = {now.s, until},
          .cause = {Reason::kLaneChange},
          .d = {bound(-1), bound(1)}};
}

}  // namespace wayfield
