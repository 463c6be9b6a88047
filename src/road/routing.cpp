#include "wayfield/road/routing.hpp"

#include <algorithm>

#include "geometry/polyline.hpp"
#include "geometry/smoothing.hpp"
#include "road/change_room.hpp"
#include "road/goal_box.hpp"
#include "road/junctions/passages.hpp"
#include "road/lane_limits.hpp"
#include "road/lane_line.hpp"
#include "road/lane_row.hpp"
#include "road/lane_stops.hpp"
#include "road/line_fit.hpp"
#include "road/road_edges.hpp"

namespace wayfield {
namespace {

constexpr double kSectionSpacing = 0.5;  // m
constexpr double kNearStop = 5.0;        // m between a stop and the line that it halts

/// The sides of the line's lanes, where another lane lies beyond. There are none in a junction or a
/// tight bend, nor where the line changes lane or has had a kink rounded.
RoadEdges markings_beside(const LaneMap& map, const LaneLine& line, const Body& body) {
  std::vector<Polyline> markings;
  std::array<LanePlace, 16> feet;
  for (const int side : {kLeft, kRight}) {
    markings.emplace_back();
    for (const LineStation& station : line.stations) {
      const int index = station.lane.lanelet;
      const LanePoint lane = map.at(index, station.lane.s);
      const Vec2 across = side * lane.width * left_of(lane.tangent);
      const auto is_beside = [&](const LanePlace& foot) {
        return foot.lanelet != index && map[foot.lanelet].junction < 0 &&
               std::abs(cross(map.at(foot.lanelet, foot.s).tangent, lane.tangent)) < 0.3;
      };
      const auto changes_here = [&](const RouteLaneChange& change) {
        return change.s.grown(body.length).contains(station.along);
      };
      const bool is_in_middle =
          std::abs(cross(lane.tangent, station.position - lane.position)) < 0.02;
      const bool holds_body = std::abs(lane.curvature) * body.length < 0.3;
      if (map[index].junction < 0 && is_in_middle && holds_body &&
          std::ranges::none_of(line.changes, changes_here) &&
          std::ranges::any_of(map.near(lane.position + across, 0.4 * lane.width, feet),
                              is_beside)) {
        markings.back().push_back(lane.position + 0.5 * across);
      } else if (!markings.back().empty()) {
        markings.emplace_back();
      }
    }
  }
  return RoadEdges(markings);
}

/// People wait across all of a crossing's width, even where the kerb curves away from it.
RoadEdges pavement_edges(const MapFeatures& features) {
  std::vector<Polyline> ends = features.kerbs;
  for (const Crossing& crossing : features.crossings) {
    const Vec2 half = 0.5 * crossing.width * left_of(normalized(crossing.to - crossing.from));
    for (const Vec2 end : {crossing.from, crossing.to}) ends.push_back({end - half, end + half});
  }
  return RoadEdges(ends);
}

Polyline smoothed(const LaneMap& map, const LaneLine& line, const RoadEdges& edges,
                  const RouteRequest& request) {
  Polyline points;
  std::vector<double> tolerances;
  for (const LineStation& station : line.stations) {
    points.push_back(station.position);
    tolerances.push_back(station.tolerance);
  }
  const double scale = std::clamp(0.4 * request.speed, 4.0, 12.0);
  points = smooth_line(points, tolerances, scale);
  if (!is_trip(request)) return fit_to_body(points, edges, request.body);
  const Street street{markings_beside(map, line, request.body), pavement_edges(map.features())};
  return fit_to_body(points, edges, request.body, &street);
}

/// The lanes of the row that `own` is in, as far as they are on the section's surface. With
/// `is_own_middle`, the line counts as the middle of `own`.
void add_lanes(const LaneMap& map, const LanePlace& own, const LinePoint& point, bool is_own_middle,
               RoadSection& section) {
  constexpr double kNarrowest = 1.5;  // m. Less is the tip of a lane that begins or ends.
  std::vector<Lane> lanes;
  for (const RowLane member : row_of(map, own.lanelet)) {
    const LanePlace foot = foot_beside(map, own, point.position, member.index, member.oncoming);
    const LanePoint centre = map.at(member.index, foot.s);
    const double offset = cross(point.tangent, centre.position - point.position);
    const Lane lane{is_own_middle && member.index == own.lanelet ? 0.0 : offset, centre.width,
                    member.oncoming};
    const bool usable = map[member.index].for_cars && lane.width > kNarrowest &&
                        section.edges.contains(lane.centre);
    if (usable || member.index == own.lanelet) lanes.push_back(lane);
  }
  std::ranges::sort(lanes, {}, [](const Lane& lane) { return std::abs(lane.centre); });
  lanes.resize(std::min<std::size_t>(lanes.size(), RoadSection::kMaxLanes));
  std::ranges::sort(lanes, {}, &Lane::centre);
  std::ranges::copy(lanes, section.lane_storage.begin());
  section.lane_count = static_cast<int>(lanes.size());
}

/// Where the line passes a stop of the lanelet that it takes from station `first` to `last`: there,
/// or else on the way to it.
std::optional<double> place_of_stop(Vec2 stop, const LaneLine& line,
                                    const std::vector<double>& arcs, const ReferenceLine& reference,
                                    std::size_t first, std::size_t last) {
  const auto distance = [&](std::size_t i) { return norm(line.stations[i].position - stop); };
  const auto foot = [&](std::size_t from, std::size_t to) {
    std::size_t nearest = to;
    for (std::size_t i = from; i < to; ++i) nearest = distance(i) < distance(nearest) ? i : nearest;
    return reference.project(stop, arcs[nearest]);
  };
  const Interval driven{arcs[first], arcs[last]};
  const FrenetPoint own = foot(first, last);
  if (driven.contains(own.s) && std::abs(own.d) < kNearStop) return own.s;
  const FrenetPoint earlier = foot(locate(arcs, arcs[first] - kFarthestStopLine).index, first);
  if (earlier.s < arcs[first] && std::abs(earlier.d) < kNearStop) return earlier.s;
  return driven.distance(own.s) < kNearStop ? std::optional(own.s) : std::nullopt;
}

std::vector<StopLine> stop_lines_along(const LaneMap& map, const LaneLine& line,
                                       const std::vector<double>& arcs,
                                       const ReferenceLine& reference) {
  std::vector<StopLine> lines;
  for (auto leg = line.legs.begin(); leg != line.legs.end(); ++leg) {
    const int index = leg->lanelet;
    const std::size_t first = locate(arcs, leg->s.low).nearest();
    const std::size_t last = locate(arcs, leg->s.high).nearest();
    const auto onward = std::find_if(leg + 1, line.legs.end(),
                                     [](const Leg& later) { return later.own.low == 0.0; });
    const int next = onward == line.legs.end() ? index : onward->lanelet;
    for (const Lanelet::Stop& stop : map[index].stops) {
      const std::optional<double> s =
          place_of_stop(stop.position, line, arcs, reference, first, last);
      if (!s || !governs(stop, map.turn(next))) continue;
      const bool known = std::ranges::any_of(lines, [&](const StopLine& other) {
        return other.signal_id == stop.signal_id && std::abs(other.s - *s) < kNearStop;
      });
      if (!known) lines.push_back({*s, stop.signal_id});
    }
  }
  std::ranges::stable_sort(lines, {}, &StopLine::s);
  return lines;
}

/// Turns the line's distances along the path into those along its smoothed points.
void measure_along(const std::vector<double>& arcs, LaneLine& line) {
  std::vector<double> along;
  along.reserve(line.stations.size());
  for (const LineStation& station : line.stations) along.push_back(station.along);
  const auto measure = [&](Interval& s) {
    s = {locate(along, s.low).of(arcs), locate(along, s.high).of(arcs)};
  };
  for (Leg& leg : line.legs) measure(leg.s);
  for (RouteLaneChange& change : line.changes) {
    measure(change.s);
    measure(change.room);
  }
  for (PassengerStop& halt : line.halts) halt.s = locate(along, halt.s).of(arcs);
}

}  // namespace

RoutingResult find_route(const std::shared_ptr<const LaneMap>& map, std::span<const Polyline> edges,
                         const RouteRequest& request) {
  return route_along(map, search_lanes(*map, request), std::make_shared<const RoadEdges>(edges),
                     request);
}

RoutingResult route_along(const std::shared_ptr<const LaneMap>& map, const LanePath& path,
                          const std::shared_ptr<const RoadEdges>& outline,
                          const RouteRequest& request) {
  LaneLine line = line_along(*map, path, request);
  const RoadEdges& road = *outline;
  const Polyline points = smoothed(*map, line, road, request);
  const std::vector<double> arcs = arc_lengths(points);
  measure_along(arcs, line);

  RoutingResult result;
  Route& route = result.route;
  route.map = map;
  route.outline = outline;
  route.line = ReferenceLine(points);
  route.sections = road.sections_along(route.line, kSectionSpacing);
  for (std::size_t i = 0; i < route.sections.size(); ++i) {
    const double s = i * route.line.length() / (route.sections.size() - 1);
    const LanePlace& lane = line.stations[locate(arcs, s).nearest()].lane;
    route.sections[i].speed_limit = (*map)[lane.lanelet].speed_limit;
    // A planner that made for a lane's drawn middle in a sharp bend would not get round.
    const bool is_own_middle =
        is_trip(request) && std::ranges::none_of(line.changes, [&](const RouteLaneChange& change) {
          return change.s.contains(s);
        });
    add_lanes(*map, lane, route.line.at(s), is_own_middle, route.sections[i]);
  }
  route.stop_lines = stop_lines_along(*map, line, arcs, route.line);
  route.junctions = junctions_along(*map, line.legs, route);
  route.crossings = crossings_along(map->features().crossings, route.line);
  route.lane_changes = line.changes;
  route.passenger_stops = line.halts;

  route.goals = request.goals;
  for (Goal& goal : route.goals) fit_goal_box(route, std::max(arcs[line.start] - 1.0, 0.0), goal);
  for (std::size_t i = path.start_step; i < path.steps.size(); ++i) {
    result.lanelets.push_back(path.steps[i].lanelet);
  }
  if (path.arrival) {
    std::swap(route.goals.front(), route.goals[path.arrival->goal]);
    result.lanelets_to_goal = static_cast<int>(path.arrival->step - path.start_step) + 1;
  }
  return result;
}

}  // namespace wayfield
