#include "rules/lanes/gaps.hpp"

#include "rules/lanes/lane_need.hpp"

namespace wayfield {
namespace {

constexpr double kStandingGap = 2.8;   // m, for a car.
constexpr double kHeadway = 1.1;       // s
constexpr double kEasyBraking = 1.5;   // m/s^2 that a follower may be asked for.
constexpr double kDriversBrake = 4.5;  // m/s^2 with which drivers reckon their safe distance.
constexpr double kGathering = 1.0;     // m/s^2 of the vehicle, ahead of a faster follower.
/// s after the move begins: the vehicle enters the lane, and is well in it.
constexpr std::array kEntering{1.0, 2.5};

bool counts(const Situation& now, const Merge& merge, const RoadUser& user) {
  return merge.holds(user) && user.state != RoadUser::State::kParked &&
         user.speed > -now.vehicle.scale();
}

/// What one at `follower` m/s needs behind the vehicle at `own`, m.
double room_behind(const Situation& now, double boldness, double follower, double own) {
  const double speed = std::max(follower, 0.0);
  const double headway = (1.0 - 0.5 * boldness) * kHeadway * speed;
  const double safe = headway + (square(speed) - square(own)) / (2.0 * kDriversBrake);
  const double easy =
      0.5 * headway + square(std::max(speed - own, 0.0)) / (2.0 * kEasyBraking * (1.0 + boldness));
  return std::min(kStandingGap * now.vehicle.scale(),
                  0.4 * kStandingGap * now.vehicle.scale() + speed) +
         std::max(safe, easy);
}

/// What the vehicle at `own` m/s needs behind one at `leader`: to brake in, and to pull in.
double room_ahead(const Situation& now, double boldness, double leader, double own) {
  const Vehicle& vehicle = now.vehicle;
  const double speed = std::max(leader, 0.0);
  const double closing = std::max(own - speed, 0.0);
  const double to_brake = 0.6 * kStandingGap * vehicle.scale() + 0.5 * kHeadway * own +
                          square(closing) / (1.6 * vehicle.comfort_brake);
  return (1.0 - 0.4 * boldness) * std::max(to_brake, 1.5 * vehicle.length - 2.0 * speed);
}

bool stays_ahead(const Situation& now, const Merge& merge, const RoadUser& user) {
  // The vehicle can brake for a slower one at once.
  const double time = std::max(merge.delay, 0.0) + (user.speed > now.speed ? kEntering[0] : 0.0);
  return user.s.low - now.front() + time * (user.speed - now.speed) >=
         room_ahead(now, merge.boldness, std::min(user.speed, user.next_speed), now.speed);
}

bool stays_behind(const Situation& now, const Merge& merge, const RoadUser& user) {
  const double gap = now.s - 0.5 * now.vehicle.length - user.s.high;
  return std::ranges::all_of(kEntering, [&](double time) {
    const double gain = std::clamp(user.speed - now.speed, 0.0, kGathering * (time - kEntering[0]));
    return gap + (merge.delay + time) * (now.speed - user.speed) >=
           room_behind(now, merge.boldness, user.speed, now.speed + gain);
  });
}

struct Approach {
  double time = kInfinity;
  double speed = kInfinity;
};

/// To the gap between two, of whom either may be null, by falling back or by catching up.
Approach approach(const Situation& now, const Merge& merge, const RoadUser* leader,
                  const RoadUser* follower, double until) {
  constexpr double kSettling = 2.5;     // s in which a distance from the gap is closed.
  constexpr double kFallingBack = 0.4;  // Of the lane's speed.
  constexpr double kCoasting = 0.4;     // m/s^2 with which it slows to that speed.
  const double free = now.speeds != nullptr ? now.speeds->at(now.s) : now.speed;
  const double flow = std::max((leader != nullptr ? leader : follower)->speed, 0.0);
  const double own = std::min(flow, free);
  Interval places;
  if (leader != nullptr) places.high = leader->s.low - room_ahead(now, merge.boldness, flow, own);
  if (follower != nullptr) {
    places.low = follower->s.high + room_behind(now, merge.boldness, follower->speed, own) +
                 kEntering[1] * std::max(follower->speed - own, 0.0);
  }
  places = places.grown(-0.5 * now.vehicle.length);
  if (places.empty()) return {};
  const double inset = std::min(0.5 * places.width(), now.vehicle.length);
  const double way = places.grown(-0.999 * inset).clamp(now.s) - now.s;
  const double pace = way < 0.0 ? std::min((1.0 - kFallingBack) * flow, free) : free;
  const double rate = way < 0.0 || follower == nullptr ? flow - pace : pace - follower->speed;
  const double apart = places.distance(now.s);
  if (apart > 0.0 && rate <= 0.0) return {};
  const double time = apart > 0.0 ? apart / rate : 0.0;
  if (now.s + time * pace + kSettling * std::min(own, now.speed) > until) return {};
  if (way < 0.0) return {time, std::max(flow + way / kSettling, pace)};
  return {time, flow + std::sqrt(2.0 * kCoasting * (places.high - now.s))};
}

}  // namespace

bool has_gap(const Situation& now, const Merge& merge) {
  return std::ranges::all_of(now.users->all(), [&](const RoadUser& user) {
    return !counts(now, merge, user) || stays_ahead(now, merge, user) ||
           stays_behind(now, merge, user);
  });
}

std::optional<Gap> choose_gap(const Situation& now, const Merge& merge, double until,
                              const std::optional<Gap>& last) {
  constexpr double kLoyalty = 3.0;  // s
  std::optional<Gap> best;
  double soonest = kInfinity;
  const RoadUser* leader = nullptr;
  const auto consider = [&](const RoadUser* follower) {
    const auto [time, speed] = approach(now, merge, leader, follower, until);
    const Gap gap{leader != nullptr ? std::optional(leader->id) : std::nullopt, speed};
    const double rank = time - (last && last->leader == gap.leader ? kLoyalty : 0.0);
    if (rank >= soonest) return;
    soonest = rank;
    best = gap;
  };
  for (const RoadUser& user : now.users->all()) {
    if (!counts(now, merge, user)) continue;
    consider(&user);
    leader = &user;
  }
  if (leader != nullptr) consider(nullptr);
  return best;
}

const RoadUser* parked_in(const Situation& now, const Lane& lane, int steps) {
  constexpr double kFirstSight = 1.0;  // s. The tail of a queue comes into sight alone.
  constexpr double kLoitering = 8.0;   // s, of a person.
  // What stands in a junction or beyond it is no reason to enter that in another lane.
  const double end =
      std::max(line_needed_from(now.route, now.s).low, now.s + kLeastLengths * now.vehicle.length);
  const Interval soon{now.s - 0.5 * now.vehicle.length, std::min(now.s + way_in(now, 9.0), end)};
  const double reach = 0.5 * now.vehicle.width + now.vehicle.clearance;
  const RoadUser* next = nullptr;
  for (const RoadUser& user : now.users->all()) {
    if (user.still_for > 0.0 && user.s.overlaps(soon) &&
        user.across.distance(steps * lane.width) < reach)
      next = &user;
  }
  if (next == nullptr || next->state != RoadUser::State::kParked) return nullptr;
  if (next->kind == ObjectKind::kPedestrian && next->still_for < kLoitering) return nullptr;
  return next->still_for > kFirstSight || next->s.low < now.s + way_in(now, 5.0) ? next : nullptr;
}

bool is_obstructed_in_junction(const Situation& now) {
  constexpr double kStandOff = 4.0;  // s
  const Vehicle& vehicle = now.vehicle;
  const Interval near{now.s - 0.5 * vehicle.length, now.front() + 1.5 * vehicle.length};
  const auto obstructs = [&](const RoadUser& user) {
    return user.still_for > kStandOff && user.state != RoadUser::State::kQueueing &&
           user.s.overlaps(near) && user.across.distance(0.0) < 1.5 * vehicle.width;
  };
  return now.speed < vehicle.length && std::ranges::any_of(now.users->all(), obstructs) &&
         std::ranges::any_of(now.route.junctions,
                             [&](auto& each) { return each.s.overlaps(near); });
}

bool is_boxed_in(const Situation& now) {
  return std::ranges::any_of(now.users->all(), [&](const RoadUser& user) {
    return user.state == RoadUser::State::kQueueing && user.s.middle() > now.s &&
           user.across.distance(0.0) < 0.5 * now.vehicle.width &&
           user.s.low - now.front() + 3.0 * user.speed < 1.5 * now.vehicle.length;
  });
}

}  // namespace wayfield
