#include "road/detour.hpp"

#include <algorithm>

#include "geometry/polyline.hpp"
#include "road/arrival_place.hpp"
#include "road/lane_row.hpp"
#include "road/lane_search.hpp"
#include "road/lane_under.hpp"
#include "road/line_fit.hpp"
#include "road/road_edges.hpp"

namespace wayfield {
namespace {

constexpr double kAcrossRoad = 10.0;  // m, to the farthest lane that counts as the same road's
constexpr int kMostTried = 4;

/// Where a detour may take to the lanes.
struct Entry {
  LanePlace place;
  double cost = 0.0;  ///< Of getting there, in metres of driving. Zero: no manoeuvre is needed.
};

struct Detour {
  Entry entry;
  RouteRequest request;
  LanePath path;
  bool arrives_oncoming = false;
  double cost = 0.0;
};

std::vector<LanePlace> lanes_near(const LaneMap& map, Vec2 point, double reach) {
  std::vector<LanePlace> places(map.size());
  places.resize(map.near(point, reach, places).size());
  return places;
}

bool is_on_lane(const LaneMap& map, const LanePlace& place) {
  return std::abs(place.d) < 0.5 * map.at(place.lanelet, place.s).width &&
         Interval{0.0, map.length(place.lanelet)}.contains(place.s);
}

Pose2 pose_on(const LaneMap& map, const LanePlace& place) {
  const LanePoint point = map.at(place.lanelet, place.s);
  return {point.position, angle_of(point.tangent)};
}

bool runs_along(const LaneMap& map, const LanePlace& place, double yaw) {
  return dot(map.at(place.lanelet, place.s).tangent, direction(yaw)) > 0.5;
}

/// For each lanelet, the stretch from its first blockage to its last. Each bars the whole road.
std::vector<Interval> blocked_stretches(const LaneMap& map, std::span<const Vec2> blockages) {
  std::vector<Interval> blocked(map.size(), Interval::none());
  for (const Vec2 blockage : blockages) {
    for (const LanePlace& place : lanes_near(map, blockage, kAcrossRoad)) {
      if (!is_on_lane(map, place)) continue;
      for (const RowLane lane : row_of(map, place.lanelet))
        blocked[lane.index].include(foot_beside(map, place, blockage, lane.index, lane.oncoming).s);
    }
  }
  return blocked;
}

/// Before each fork that the vehicle can back up to from `from`.
void add_forks_behind(const LaneMap& map, const std::vector<Interval>& blocked, LanePlace from,
                      const Body& body, std::vector<Entry>& entries) {
  constexpr double kFarthestBack = 100.0;                            // m
  constexpr double kBackingCost = 4.0;                               // for a metre
  std::vector<std::pair<int, double>> open{{from.lanelet, from.s}};  // How far back it begins.
  std::vector<bool> seen(map.size());
  for (std::size_t i = 0; i < open.size() && blocked[from.lanelet].low > from.s; ++i) {
    const auto [index, back] = open[i];
    for (const int before : map.predecessors(index)) {
      if (back > kFarthestBack || seen[before]) continue;
      seen[before] = true;
      const double inset = std::min(body.length, 0.5 * map.length(before));
      if (map[before].successors.size() > 1)
        entries.push_back({{before, map.length(before) - inset}, kBackingCost * (back + inset)});
      if (blocked[before].empty()) open.emplace_back(before, back + map.length(before));
    }
  }
}

/// The lane that the vehicle stands on, the oncoming ones, and the forks behind it.
std::vector<Entry> entries_from(const LaneMap& map, const std::vector<Interval>& blocked,
                                const Pose2& pose, const Body& body) {
  const double turning_cost = 8.0 * body.length;
  std::vector<Entry> entries;
  for (const LanePlace& place : lanes_near(map, pose.position, kAcrossRoad)) {
    if (runs_along(map, place, pose.yaw) && is_on_lane(map, place)) {
      entries.push_back({place});
      add_forks_behind(map, blocked, place, body, entries);
    } else if (runs_along(map, place, pose.yaw + kPi) && map[place.lanelet].for_cars) {
      const double s = std::min(place.s + body.length, map.length(place.lanelet));
      entries.push_back(
          {{place.lanelet, s},
           turning_cost + norm(pose_on(map, {place.lanelet, s}).position - pose.position)});
    }
  }
  std::erase_if(entries, [&](const Entry& entry) {
    return blocked[entry.place.lanelet].high > entry.place.s;
  });
  return entries;
}

/// Asks for the way to `end`, a place beside the old route's arrival. Its goal's own area serves
/// where it can, since the line is then bent into it.
RouteRequest request_to(const Route& old, const LanePlace& end, bool oncoming, const Body& body) {
  constexpr double kBox = 2.0;  // m
  RouteRequest request{.distance = 0.0, .body = body, .goal_lanelets = {end.lanelet}};
  if (!oncoming && !old.goal_pose && !old.goals.empty() && !old.goals[0].areas.empty() &&
      old.goals[0].s.bounded()) {
    request.goals = old.goals;
    for (Goal& goal : request.goals) goal.s = goal.d = {};
    request.beyond = old.line.length() - old.goals[0].s.high;
    return request;
  }
  const ConvexPolygon box =
      ConvexPolygon::rectangle(kBox, kBox).placed(Frame2::at(pose_on(*old.map, end)));
  request.goals = {{.areas = {{box.begin(), box.end()}}}};
  request.beyond = oncoming ? 0.0 : old.line.length() - arrival_on(old);
  return request;
}

/// The stops that are not on a road that is closed.
std::vector<RouteVia> via_stops(const Route& old, const Errands& errands,
                                const std::vector<Interval>& blocked) {
  std::vector<RouteVia> via;
  for (const PassengerStop& stop : errands.stops) {
    const LinePoint point = old.line.at(stop.s);
    const std::optional<LanePlace> place = lanelet_under(*old.map, point.position, point.tangent);
    if (place && blocked[place->lanelet].low > place->s)
      via.push_back({{place->lanelet}, point.position, stop.wait});
  }
  return via;
}

/// From each entry, by `via`, to each lane that passes the arrival, the shortest first. With
/// `may_turn_round`, oncoming lanes count too.
std::vector<Detour> detours_of(const Route& old, const std::vector<Interval>& blocked,
                               std::span<const Entry> entries, const RouteRequest& manner,
                               bool may_turn_round) {
  const LaneMap& map = *old.map;
  const Body& body = manner.body;
  const LinePoint arrival = old.line.at(arrival_on(old));
  const bool ends_at_rest =
      may_turn_round && (old.goal_pose || old.goals.empty() || old.goals[0].speed.contains(0.0));
  std::vector<Detour> detours;
  for (LanePlace end : lanes_near(map, arrival.position, kAcrossRoad)) {
    const bool oncoming = runs_along(map, end, arrival.heading + kPi);
    const bool serves = oncoming
                            ? ends_at_rest && Interval{0.0, map.length(end.lanelet)}.contains(end.s)
                            : runs_along(map, end, arrival.heading) &&
                                  std::abs(end.d) < 0.5 * map.at(end.lanelet, end.s).width &&
                                  Interval{0.0, map.length(end.lanelet)}.distance(end.s) < 1.0;
    if (!serves) continue;
    RouteRequest request = request_to(old, end, oncoming, body);
    request.via = manner.via;
    request.cruise_speed = manner.cruise_speed;
    for (int i = 0; i < map.size(); ++i) {
      if (!blocked[i].empty()) request.closed_lanelets.push_back(i);
    }
    for (const Entry& entry : entries) {
      const bool leads_straight = entry.place.lanelet == end.lanelet && entry.place.s < end.s;
      if (blocked[end.lanelet].low < end.s && !leads_straight) continue;
      request.start = pose_on(map, entry.place);
      request.start_lanelets = {entry.place.lanelet};
      const LanePath path = search_lanes(map, request);
      if (!path.arrival) continue;
      const double cost = entry.cost + path.arrival->cost + (oncoming ? 8.0 * body.length : 0.0);
      detours.push_back({entry, request, path, oncoming, cost});
    }
  }
  std::ranges::stable_sort(detours, {}, &Detour::cost);
  return detours;
}

/// The lanelets that the lane at `from` leads into, at its first end that is `way` metres on or
/// more.
std::vector<int> lanelets_beyond(const LaneMap& map, const LanePlace& from, double way) {
  constexpr std::size_t kMostWalked = 256;
  std::vector<int> beyond;
  std::vector<std::pair<int, double>> open{{from.lanelet, -from.s}};  // How far on it begins.
  for (std::size_t i = 0; i < std::min(open.size(), kMostWalked); ++i) {
    const auto [index, begins] = open[i];
    const double ends = begins + map.length(index);
    for (const int next : map[index].successors) {
      if (ends >= way)
        beyond.push_back(next);
      else
        open.emplace_back(next, ends);
    }
  }
  return beyond;
}

/// `space` with the map's road added to it.
FreeSpace with_road(const FreeSpace& space, const LaneMap& map) {
  std::vector<Polygon> areas;
  std::vector<Polygon> obstacles;
  for (const Polyline& loop : space.outline)
    (signed_area(loop) > 0.0 ? areas : obstacles).push_back(loop);
  if (areas.empty()) return space;
  for (Polygon& piece : surface_of(map).pieces) areas.push_back(std::move(piece));
  return FreeSpace::within(areas, obstacles);
}

/// Gives `route` the old one's goal. On the oncoming lane, it has to turn round to stand in it.
void keep_goal(const Route& old, const Detour& detour, Route& route) {
  route.goal_pose = old.goal_pose;
  if (detour.arrives_oncoming && !old.goal_pose) {
    const LinePoint arrival = old.line.at(arrival_on(old));
    route.goal_pose = {{arrival.position, arrival.heading}, 0.2 * detour.request.body.width, 0.1};
  }
  if (route.goal_pose) return route.goals.clear();
  if (!old.goals.empty() && route.goals[0].areas == old.goals[0].areas) return;
  route.goals = old.goals;
  const double shift = route.line.length() - old.line.length();
  for (Goal& goal : route.goals) {
    goal.s = {goal.s.low + shift, goal.s.high + shift};
    goal.d = {};
  }
}

Route route_of(const Route& old, const Detour& detour) {
  const auto outline =
      old.outline ? old.outline : std::make_shared<const RoadEdges>(surface_of(*old.map).edges);
  Route route = route_along(old.map, detour.path, outline, detour.request).route;
  keep_goal(old, detour, route);
  route.mapped = old.mapped;
  route.blockages = old.blockages;
  if (old.free_space)
    route.free_space = std::make_shared<const FreeSpace>(with_road(*old.free_space, *old.map));
  return route;
}

/// The tight stretches of `old` beyond `progress` that `route` passes through too, along its line.
std::vector<Interval> stretches_shared(const Route& old, double progress, const Route& route) {
  constexpr double kSameLine = 0.5;  // m
  const auto foot_of = [&](double s) {
    const LinePoint point = old.line.at(s);
    return route.line.project_anywhere({point.position, point.heading});
  };
  std::vector<Interval> shared;
  for (const Interval stretch : old.tight_stretches) {
    if (stretch.low < progress) continue;
    const FrenetPoint low = foot_of(stretch.low);
    const FrenetPoint high = foot_of(stretch.high);
    if (low.s < high.s && std::abs(low.d) + std::abs(high.d) < kSameLine)
      shared.push_back({low.s, high.s});
  }
  return shared;
}

/// The first place from `start` on that `body` cannot follow, and that no tight stretch covers.
std::optional<LinePoint> first_new_spot(const Route& route, double start, const Body& body) {
  const double end = std::min(arrival_on(route), route.line.length() - body.length);
  for (const Interval spot : misfits(route.line, {start, end}, *route.outline, body)) {
    const auto covers = [&](Interval stretch) { return stretch.overlaps(spot); };
    if (std::ranges::none_of(route.tight_stretches, covers)) return route.line.at(spot.middle());
  }
  return std::nullopt;
}

}  // namespace

std::optional<Route> find_detour(const Route& old, const Pose2& pose, double progress, Vec2 blocker,
                                 const Body& body, const std::function<bool(Route&)>& accept,
                                 const Errands& errands) {
  if (!old.map) return std::nullopt;
  const double blocked_at = old.line.project(blocker, progress).s;
  if (blocked_at > arrival_on(old) - body.length) return std::nullopt;
  std::vector<Vec2> blockages = old.blockages;
  blockages.push_back(old.line.at(blocked_at).position);
  const std::vector<Interval> blocked = blocked_stretches(*old.map, blockages);
  std::vector<Detour> detours = detours_of(
      old, blocked, entries_from(*old.map, blocked, pose, body),
      {.body = body, .via = via_stops(old, errands, blocked), .cruise_speed = errands.cruise_speed},
      true);
  detours.resize(std::min<std::size_t>(detours.size(), kMostTried));
  for (const Detour& detour : detours) {
    Route route = route_of(old, detour);
    route.blockages = blockages;
    if (detour.entry.cost > 0.0)
      route.tight_stretches = {{0.0, route.line.project_anywhere(detour.request.start).s}};
    if (accept(route)) return route;
  }
  return std::nullopt;
}

std::optional<Route> find_way_in_lane(const Route& old, const Pose2& pose, double progress,
                                      double hold, double allowance, const Body& body,
                                      const Errands& errands) {
  if (!old.map) return std::nullopt;
  const std::optional<LanePlace> own = lanelet_under(*old.map, pose.position, direction(pose.yaw));
  if (!own) return std::nullopt;
  std::vector<Interval> blocked = blocked_stretches(*old.map, old.blockages);
  std::vector<RouteVia> via = via_stops(old, errands, blocked);
  via.insert(via.begin(), {lanelets_beyond(*old.map, *own, hold)});
  if (via.front().lanelets.empty()) return std::nullopt;
  const RouteRequest manner{.body = body, .via = via, .cruise_speed = errands.cruise_speed};
  for (int tried = 0; tried < kMostTried; ++tried) {
    const std::vector<Detour> ways =
        detours_of(old, blocked, std::array{Entry{*own}}, manner, false);
    if (ways.empty() || ways[0].cost > arrival_on(old) - progress + allowance) break;
    Route route = route_of(old, ways[0]);
    const double start = route.line.project_anywhere(pose).s;
    // The search may have come by the same change again.
    const auto is_as_urgent = [&](const RouteLaneChange& change) {
      return change.room.high < start + hold + 2.0 * body.length;
    };
    if (std::ranges::any_of(route.lane_changes, is_as_urgent)) break;
    route.tight_stretches = stretches_shared(old, progress, route);
    const std::optional<LinePoint> tight = first_new_spot(route, start, body);
    if (!tight) return route;
    const std::optional<LanePlace> place = lanelet_under(*old.map, tight->position, tight->tangent);
    if (!place) break;
    blocked[place->lanelet].include(place->s);
  }
  return std::nullopt;
}

}  // namespace wayfield
