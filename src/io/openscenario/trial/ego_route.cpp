#include "io/openscenario/trial/ego_route.hpp"

#include "geometry/polyline.hpp"
#include "road/lane_search.hpp"
#include "road/road_edges.hpp"

namespace wayfield::openscenario {
namespace {

constexpr double kCutSpacing = 0.5;  // m between sections.
constexpr double kOffLane = 1.5;     // m by which a way may miss the lanes that it is taken to use.

/// The lanelets for cars that hold a point of the line, and run its way.
std::vector<int> lanelets_at(const LaneMap& map, const LinePoint& point) {
  constexpr double kWidest = 30.0;  // m
  std::vector<LanePlace> places(map.size());
  std::vector<int> found;
  for (const LanePlace& place : map.near(point.position, kWidest, places)) {
    const LanePoint centre = map.at(place.lanelet, place.s);
    if (map[place.lanelet].for_cars && std::abs(place.d) <= 0.5 * centre.width &&
        Interval{0.0, map.length(place.lanelet)}.grown(0.1).contains(place.s) &&
        dot(centre.tangent, point.tangent) > 0.7 && std::ranges::count(found, place.lanelet) == 0)
      found.push_back(place.lanelet);
  }
  return found;
}

/// Over the lanelets that `line` passes; nothing if it does not keep to any.
std::optional<Route> route_on_lanes(const ReferenceLine& line, const routes::LaneGround& ground,
                                    const Body& body, double speed) {
  constexpr double kViaSpacing = 25.0;  // m
  const LaneMap& map = *ground.map;
  const LinePoint start = line.at(0.0);
  const LinePoint end = line.at(std::max(line.length() - body.length, 0.0));
  const ConvexPolygon box =
      ConvexPolygon::rectangle(body.length, body.width).placed({end.position, end.tangent});
  RouteRequest request{.start = {start.position, start.heading},
                       .speed = speed,
                       .goals = {{.areas = {{box.begin(), box.end()}}}},
                       .distance = line.length(),
                       .beyond = body.length,
                       .body = body,
                       .start_lanelets = lanelets_at(map, start),
                       .goal_lanelets = lanelets_at(map, end)};
  if (request.start_lanelets.empty() || request.goal_lanelets.empty()) return std::nullopt;
  std::vector<int> last = request.start_lanelets;
  for (int i = 1; (i + 1) * kViaSpacing < line.length(); ++i) {
    const std::vector<int> here = lanelets_at(map, line.at(i * kViaSpacing));
    if (here.empty() || std::ranges::find_first_of(here, last) != here.end()) continue;
    request.via.push_back({here});
    last = here;
  }
  const LanePath path = search_lanes(map, request);
  if (!path.arrival) return std::nullopt;
  Route route = route_along(ground.map, path, ground.outline, request).route;
  route.goals.clear();
  return route;
}

/// Moves all that `route` has onto `line`. False, with nothing changed, if the two part.
bool move_onto(const ReferenceLine& line, const RoadEdges& edges, Route& route) {
  std::vector<RoadSection> sections = edges.sections_along(line, kCutSpacing);
  std::vector<double> old_s;
  std::vector<double> new_s;
  FrenetPoint foot = route.line.project_anywhere({line.at(0.0).position, line.at(0.0).heading});
  for (RoadSection& section : sections) {
    const double s = line.length() * static_cast<double>(new_s.size()) /
                     static_cast<double>(sections.size() - 1);
    foot = route.line.project(line.at(s).position, foot.s);
    if (!route.edges_at(foot.s).grown(kOffLane).contains(foot.d)) return false;
    const Interval own_edges = section.edges;
    section = route.section_at(foot.s);
    section.edges = own_edges;
    for (Lane& lane : section.lane_storage) lane.centre -= foot.d;
    old_s.push_back(old_s.empty() ? foot.s : std::max(foot.s, old_s.back()));
    new_s.push_back(s);
  }
  const auto move = [&](double& s) {
    s = locate(old_s, s).of(new_s) + (s - std::clamp(s, old_s.front(), old_s.back()));
  };
  const auto move_both = [&](Interval& s) {
    move(s.low);
    move(s.high);
  };
  for (StopLine& stop : route.stop_lines) move(stop.s);
  for (RouteCrossing& crossing : route.crossings) move_both(crossing.s);
  for (RouteLaneChange& change : route.lane_changes) {
    move_both(change.s);
    move_both(change.room);
  }
  for (Junction& junction : route.junctions) {
    move_both(junction.s);
    for (Conflict& conflict : junction.conflicts) {
      move_both(conflict.s);
      move(conflict.line);
    }
  }
  route.line = line;
  route.sections = std::move(sections);
  return true;
}

}  // namespace

Route route_along_way(const Polyline& way, const routes::LaneGround& ground, const Body& body,
                      double speed) {
  constexpr double kOpenGround = 10.0;  // m to each side, where there is no road.
  Route plain(way, RoadSection{.edges = {-kOpenGround, kOpenGround}});
  if (!ground.map) return plain;
  std::optional<Route> on_lanes = route_on_lanes(plain.line, ground, body, speed);
  if (on_lanes && move_onto(plain.line, *ground.outline, *on_lanes)) return std::move(*on_lanes);
  plain.map = ground.map;
  plain.outline = ground.outline;
  plain.sections = ground.outline->sections_along(plain.line, kCutSpacing);
  return plain;
}

}  // namespace wayfield::openscenario
