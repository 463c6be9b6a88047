#include "rules/lanes/passenger_stop_rule.hpp"

#include <utility>

#include "rules/lanes/gaps.hpp"
#include "rules/lanes/lane_need.hpp"

namespace wayfield {
namespace {

constexpr double kStopNotice = 3.0;  // s of indicating, before pulling in or out.
// In lengths of the vehicle.
constexpr double kRemembered = 10.0;  // Past a stop.
constexpr double kStraightening = 0.9;
constexpr double kPullOutRoom = 1.8;
constexpr double kMostShort = 6.0;

int side_of_kerb(const Route& route) { return keeps_left(route) ? 1 : -1; }

/// The middle of the lane by the kerb that runs our way; the line if there is none.
Lane kerb_lane(const Route& route, double s) {
  const int side = side_of_kerb(route);
  std::optional<Lane> outer;
  for (const Lane& lane : route.section_at(s).lanes()) {
    if (!lane.oncoming && (!outer || side * lane.centre > side * outer->centre)) outer = lane;
  }
  return outer.value_or(Lane{});
}

/// Of the vehicle's centre, when it stands at `s` close to the kerb.
double offset_at_kerb(const Situation& now, double s) {
  const Vehicle& vehicle = now.vehicle;
  const int side = side_of_kerb(now.route);
  const Lane lane = kerb_lane(now.route, s);
  // The edges of an unmapped road are only the widest that may be tried.
  double edge = now.route.mapped ? kInfinity : side * lane.centre + 0.5 * lane.width;
  for (const double part : {-0.5, 0.0, 0.5}) {
    const Interval edges = now.route.edges_at(s + part * vehicle.length);
    edge = std::min(edge, side > 0 ? edges.high : -edges.low);
  }
  return side * std::max(edge - 0.5 * vehicle.width - 0.6 * vehicle.clearance, side * lane.centre);
}

/// The move to the kerb, which ends in time for the body to straighten before `place`. It begins
/// no sooner than a bay does.
Constraint pull_in(const Situation& now, double place, bool has_kerb) {
  const double length = now.vehicle.length;
  const double middle = kerb_lane(now.route, place).centre;
  const double shift = has_kerb ? offset_at_kerb(now, place) - middle : 0.0;
  const double end = place - kStraightening * length;
  const double easy = 2.5 * length + 5.0 * std::abs(shift);
  const auto room_at = [&](double s) {
    return std::abs(offset_at_kerb(now, s) - kerb_lane(now.route, s).centre);
  };
  double run = 0.5 * length;
  while (run < easy && room_at(end - run + 0.5 * length) > 0.8 * std::abs(shift))
    run += 0.25 * length;
  const double most = std::max(0.25 * run, room_at(end - run));
  return {.kind = Constraint::Kind::kOffset,
          .s = {end - std::max(run, 1.5 * length), end},
          .cause = {Reason::kPassengerStop},
          .offset = middle + std::clamp(shift, -most, most)};
}

Constraint stand_here(const Situation& now, Reason reason) {
  return {.s = {now.s - 0.1 * now.vehicle.length, now.s + 0.02 * now.vehicle.length + now.speed},
          .cause = {reason, {}, now.route.line.at(now.s).position}};
}

Constraint stay_aside(const Situation& now, double offset) {
  return {.kind = Constraint::Kind::kOffset,
          .s = {now.s, now.s},
          .cause = {Reason::kPassengerStop},
          .offset = offset};
}

Constraint indicate_to(int side) {
  return {.kind = Constraint::Kind::kIndicate, .cause = {Reason::kPassengerStop}, .side = side};
}

}  // namespace

void PassengerStopRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  const double length = now.vehicle.length;
  serving_ = nullptr;
  if (now.route.passenger_stops.empty()) return;
  const Vec2 own = now.route.line.at(now.s).position;
  for (Visit& visit : visits_) {
    if (visit.phase != Phase::kComing &&
        norm(visit.place.position - own) > 2.0 * kRemembered * length)
      visit = {};
  }
  bool is_leaving = false;
  for (const PassengerStop& stop : now.route.passenger_stops) {
    if (stop.s < now.s - kRemembered * length) continue;
    if (stop.s > now.s + way_in(now, 16.0) + kMostShort * length) return;
    Visit& visit = visit_to(now, stop);
    if (visit.phase == Phase::kComing && stop.s > now.s - 2.0 * length) {
      come(now, stop, visit, constraints);
      if (visit.phase == Phase::kComing) return;
    }
    if (visit.phase == Phase::kServing && now.time - visit.since < stop.wait) {
      serving_ = &visit;
      constraints.push_back(stand_here(now, Reason::kPassengerStop));
      constraints.push_back(stay_aside(now, now.d));
      constraints.push_back(indicate_to(side_of_kerb(now.route)));
      return;
    }
    if (visit.phase == Phase::kComing || visit.phase == Phase::kGone) continue;
    if (std::exchange(is_leaving, true)) continue;
    if (!leave(now, stop, visit, constraints)) return;
  }
}

bool PassengerStopRule::release() {
  if (serving_ == nullptr) return false;
  std::exchange(serving_, nullptr)->phase = Phase::kReleased;
  return true;
}

std::vector<PassengerStop> PassengerStopRule::stops_left(const Route& route, double s) const {
  std::vector<PassengerStop> left = route.passenger_stops;
  std::erase_if(left, [&](const PassengerStop& stop) {
    return stop.s < s || std::ranges::any_of(visits_, [&](const Visit& visit) {
             return visit.phase != Phase::kComing && visit.is_at(route.line.at(stop.s)) &&
                    stop.s - s < 2.0 * kMostShort * visit.reach;
           });
  });
  return left;
}

PassengerStopRule::Visit& PassengerStopRule::visit_to(const Situation& now,
                                                      const PassengerStop& stop) {
  const LinePoint point = now.route.line.at(stop.s);
  auto* visit = std::ranges::find_if(visits_, [&](const Visit& each) { return each.is_at(point); });
  if (visit != visits_.end()) return *visit;
  visit = std::ranges::max_element(visits_, {}, [&](const Visit& each) {
    return each.reach < 0.0 ? kInfinity : norm(each.place.position - point.position);
  });
  return *visit = {point, now.vehicle.length};
}

/// Behind whatever stands at the stop, with room to pull out past it. A queue will move on.
void PassengerStopRule::find_place(const Situation& now, const PassengerStop& stop, Visit& visit) {
  const Vehicle& vehicle = now.vehicle;
  const double length = vehicle.length;
  double place = stop.s;
  // What only overhangs the kerb, or is a piece of it, is passed as anywhere else.
  const auto is_on_road = [&](const RoadUser& user) {
    const Interval road = now.route.edges_at(user.s.middle()).grown(-0.5 * vehicle.clearance);
    const double middle = now.users->middle_at(user.s.middle());
    return user.across.overlaps({road.low - middle, road.high - middle});
  };
  for (const RoadUser& user : now.users->all()) {
    const bool stands =
        user.state == RoadUser::State::kParked || user.state == RoadUser::State::kPausing;
    if (!stands || user.s.low < now.s || !is_on_road(user) ||
        !user.s.overlaps({place - 2.0 * length, place + (0.5 + kPullOutRoom) * length}))
      continue;
    const double track = offset_at_kerb(now, place) - now.users->middle_at(place);
    if (user.across.distance(track) < 0.5 * vehicle.width + vehicle.clearance)
      place = std::min(place, user.s.low - (0.5 + kPullOutRoom) * length);
  }
  const bool has_kerb = stop.s - place < kMostShort * length;
  const double soonest = now.s + square(now.speed) / (1.6 * vehicle.comfort_brake);
  visit.short_by =
      std::min(has_kerb ? stop.s - place : 0.0, std::max(stop.s - soonest, visit.short_by));
  if (visit.is_pulling_in) return;
  visit.has_kerb = has_kerb;
  visit.turn_in = visit.short_by;
}

void PassengerStopRule::come(const Situation& now, const PassengerStop& stop, Visit& visit,
                             std::vector<Constraint>& constraints) {
  const Vehicle& vehicle = now.vehicle;
  find_place(now, stop, visit);
  const double place = stop.s - visit.short_by;
  if (now.speed < 0.05 && now.s > place - 0.4 * vehicle.length) {
    visit.phase = Phase::kServing;
    visit.since = now.time;
    return;
  }
  const Constraint move = pull_in(now, stop.s - visit.turn_in, visit.has_kerb);
  visit.is_pulling_in = now.s > move.s.low;
  // A stop that is learnt of too late is overrun, and not braked for hard.
  const double soonest = now.s + now.speed + square(now.speed) / (2.0 * vehicle.comfort_brake);
  constraints.push_back({.s = {place, std::max(place, soonest) + 0.2 * vehicle.length},
                         .cause = {Reason::kPassengerStop, {}, now.route.line.at(place).position}});
  if (junction_from(now.route, now.s).high < move.s.low) return constraints.push_back(move);
  const int side = side_of_kerb(now.route);
  const Lane lane = kerb_lane(now.route, now.s);
  const bool is_beside_line =
      side * lane.centre > 0.2 * lane.width && side * (now.d - lane.centre) > -0.5 * lane.width;
  if (is_beside_line) constraints.push_back(stay_aside(now, lane.centre));
  constraints.push_back(move);
  const double notice = kStopNotice * std::max(now.speed, 0.5 * vehicle.length);
  if (now.s + notice > move.s.low) constraints.push_back(indicate_to(side));
}

bool PassengerStopRule::leave(const Situation& now, const PassengerStop& stop, Visit& visit,
                              std::vector<Constraint>& constraints) {
  const Vehicle& vehicle = now.vehicle;
  if (visit.phase != Phase::kLeaving) {
    visit.phase = Phase::kLeaving;
    visit.since = now.time;
  }
  const int side = -side_of_kerb(now.route);
  const Lane lane = kerb_lane(now.route, now.s);
  const double way = now.s - (stop.s - visit.short_by);
  const bool is_out = way > vehicle.length && side * (lane.centre - now.d) < 0.2 * vehicle.width;
  if (is_out || way > 5.0 * vehicle.length) {
    visit.phase = Phase::kGone;
    return true;
  }
  constraints.push_back(indicate_to(side));
  // Those who are in its own track have had to stop behind it.
  const double middle = now.users->middle_at(now.s);
  Interval strip = Interval::none();
  strip.include(now.d + side * 0.5 * vehicle.width - middle);
  strip.include(lane.centre + side * 0.5 * std::max(lane.width, vehicle.width) - middle);
  const double waited = now.time - visit.since;
  const double boldness = Interval{0.0, 1.0}.clamp((waited - 20.0) / 40.0);
  const bool has_set_off = now.speed > 0.5 * vehicle.scale() || way > 0.5 * vehicle.length;
  if (waited >= kStopNotice && (has_set_off || has_gap(now, {strip, 0.0, boldness}))) return true;
  constraints.push_back(stand_here(now, Reason::kLaneChange));
  constraints.push_back(stay_aside(now, now.d));
  return false;
}

}  // namespace wayfield
