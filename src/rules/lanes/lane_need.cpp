#include "rules/lanes/lane_need.hpp"

#include "geometry/polyline.hpp"
#include "road/lane_row.hpp"
#include "road/lane_under.hpp"

namespace wayfield {
namespace {

// Times ahead, s.
constexpr double kForesight = 8.0;   // A change of the route's is prepared for.
constexpr double kPressing = 15.0;   // The end of the room for a change calls for it.
constexpr double kExcursion = 22.0;  // It takes to pass someone and come back.

int side_of(int value) { return value > 0 ? 1 : value < 0 ? -1 : 0; }

bool is_marked_open(const Route& route, FrenetPoint place, int side) {
  if (!route.map) return true;
  const LinePoint foot = route.line.at(place.s);
  const std::optional<LanePlace> own =
      lanelet_under(*route.map, foot.beside(place.d), foot.tangent);
  return !own || neighbour_of((*route.map)[own->lanelet], side).may_enter;
}

LaneNeed need_within(const Situation& now, const Lane& lane, int lanes, double end) {
  const int side = side_of(lanes);
  if (side == 0) return {};
  Interval room = room_beside(now, lane, side, way_in(now, kPressing));
  room.high = std::min(room.high, end);
  if (room.empty()) return {};
  return {side, std::abs(lanes), room, {room.low, room.low}};
}

/// The lanes from `lane` to the one that `pull_in` leads to.
int lanes_to(const Situation& now, const Lane& lane, const Constraint& pull_in) {
  LaneTrace own(now.route, {now.s, lane.centre});
  const double apart = pull_in.offset - own.move_to(pull_in.s.high);
  int lanes = static_cast<int>(std::lround(apart / lane.width));
  while (lanes != 0 && lane_over(own.section(), own.lane(), lanes) == nullptr)
    lanes -= side_of(lanes);
  return lanes;
}

/// Lanes are numbered leftwards from the line's, before the changes that still have room.
LaneNeed need_of_route(const Situation& now, const Lane& lane, int& lanes) {
  const auto has_room = [&](const RouteLaneChange& change) {
    return std::max(change.room.high, change.s.high) > now.s;
  };
  double line = 0.0;
  for (const RouteLaneChange& change : now.route.lane_changes) {
    if (has_room(change) && change.s.low < now.s)
      line += change.side * ease((now.s - change.s.low) / change.s.width());
  }
  lanes = -static_cast<int>(std::lround(line + lane.centre / lane.width));
  const double sight = now.s + way_in(now, kForesight);
  LaneNeed need;
  for (const RouteLaneChange& change : now.route.lane_changes) {
    if (!has_room(change)) continue;
    const bool goes_on = need.side == change.side && change.room.low < need.room.high;
    const bool is_made = side_of(lanes) == -change.side &&
                         change.s.low < std::min(now.s + way_in(now, kPressing),
                                                 junction_from(now.route, now.s).low);
    if (change.s.low > now.s && !goes_on && !is_made && (lanes != 0 || change.s.low > sight)) break;
    lanes += change.side;
    if (lanes == 0 || (!goes_on && side_of(lanes) != change.side)) {
      need = {};
    } else if (goes_on) {
      need.s.high = change.s.high;
      need.room.high =
          std::min(need.room.high + kLeastLengths * now.vehicle.length, change.room.high);
    } else {
      need = {change.side, 0, change.room, change.s};
    }
  }
  need.count = std::abs(lanes);
  // Where the only way is a change within a junction, it is made there.
  const Interval junction = junction_from(now.route, need.s.middle());
  if (junction.low > need.s.middle()) need.room.high = std::min(need.room.high, junction.low);
  const std::vector<Goal>& goals = now.route.goals;
  if (!goals.empty() && goals[0].d.bounded() && goals[0].s.high > std::max(need.s.low, now.s))
    need.room.high = std::min(need.room.high, goals[0].s.high + 0.5 * now.vehicle.length);
  return need;
}

}  // namespace

Interval junction_from(const Route& route, double s) {
  const auto next = std::ranges::find_if(route.junctions, [&](auto& j) { return j.s.high > s; });
  return next != route.junctions.end() ? next->s : Interval{kInfinity, kInfinity};
}

Interval line_needed_from(const Route& route, double s) {
  const Interval junction = junction_from(route, s);
  const bool names_lane = route.goals.empty()
                              ? route.map != nullptr
                              : route.goals[0].d.bounded() && route.goals[0].d.contains(0.0);
  if (!names_lane || route.goal_pose) return junction;
  const double end = route.goals.empty() ? route.line.length() : route.goals[0].s.high;
  return end > s && end < junction.low ? Interval{end, kInfinity} : junction;
}

double way_in(const Situation& now, double time) {
  const double free = now.speeds != nullptr ? now.speeds->at(now.s) : 0.0;
  return time * std::max({free, now.speed, now.vehicle.length});
}

Interval room_beside(const Situation& now, const Lane& lane, int side, double reach) {
  const double stride = now.vehicle.length;
  LaneTrace own(now.route, {now.s, lane.centre});
  Interval room = Interval::none();
  // The places are fixed to the road, so that the answer does not shift as the vehicle moves.
  for (double s = now.s; s < now.s + reach; s = stride * (std::floor(s / stride + 1e-6) + 1.0)) {
    const double offset = own.move_to(s);
    const Interval junction = line_needed_from(now.route, room.empty() ? s : room.low);
    if (s < junction.low && lane_over(own.section(), own.lane(), side) != nullptr &&
        is_marked_open(now.route, {s, offset}, side)) {
      room.include(s);
    } else if (!room.empty()) {
      return {room.low, s < junction.low ? room.high : junction.low};
    } else if (own.lane() == nullptr) {
      break;
    }
  }
  return room.empty() ? room : Interval{room.low, kInfinity};
}

LaneNeed need_of(const Situation& now, const Lane& lane, std::span<const Constraint> constraints,
                 int begun) {
  const double pressing = now.s + way_in(now, kPressing);
  for (const Constraint& each : constraints) {
    if (each.kind != Constraint::Kind::kOffset || each.cause.code != Reason::kPassengerStop ||
        each.s.low > pressing || each.s.high > junction_from(now.route, now.s).low)
      continue;
    LaneNeed need = need_within(now, lane, lanes_to(now, lane, each), each.s.high);
    need.to_line = false;
    return need;
  }
  int lanes = 0;
  const LaneNeed planned = need_of_route(now, lane, lanes);
  if (lanes == 0) return {.is_early = std::abs(lane.centre) > 0.5 * lane.width};
  const LaneNeed need = planned.side != 0 ? planned : need_within(now, lane, lanes, kInfinity);
  const bool is_due = need.side == begun || need.s.high > now.s + 1e-6 * now.vehicle.length;
  return (is_due && planned.side != 0) || need.room.high < pressing ? need : LaneNeed{};
}

bool may_leave(const Situation& now, const Lane& lane, int side) {
  const double reach = way_in(now, kExcursion);
  const auto comes_soon = [&](double s) { return Interval{now.s, now.s + reach}.contains(s); };
  if (line_needed_from(now.route, now.s).low < now.s + reach ||
      std::ranges::any_of(now.route.passenger_stops, comes_soon, &PassengerStop::s) ||
      std::ranges::any_of(now.route.crossings, comes_soon, [](auto& c) { return c.s.high; }) ||
      std::ranges::any_of(now.route.lane_changes, [&](const RouteLaneChange& change) {
        return change.side != side && comes_soon(change.s.low);
      }))
    return false;
  const Interval room = room_beside(now, lane, side, reach);
  return room.low == now.s && room.high == kInfinity;
}

double deadline_of(const Situation& now, const LaneNeed& need) {
  return need.room.high - 0.5 * now.vehicle.length;
}

double waiting_place(const Situation& now, const LaneNeed& need) {
  const double length = now.vehicle.length;
  const double deadline = deadline_of(now, need);
  const double clear = need.room.low > now.s - length ? need.room.low + 0.5 * length : -kInfinity;
  return std::max(deadline - kLeastLengths * length * need.count,
                  std::min(clear, deadline - 0.5 * kLeastLengths * length));
}

bool is_beyond_junction(const Situation& now, const LaneNeed& need) {
  const Interval junction = junction_from(now.route, now.s);
  return junction.middle() > now.s && junction.middle() < need.room.low;
}

}  // namespace wayfield
