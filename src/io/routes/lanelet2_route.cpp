#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/routes/parts.hpp"
#include "road/lane_search.hpp"
#include "road/line_fit.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {
namespace {

/// The start or the goal: a pose, and the lanelets that may serve it.
struct End {
  Pose2 pose;
  std::vector<int> lanelets;
};

/// A vehicle's length in from the lanelet's beginning, or from its end.
End end_on(const LaneMap& map, int index, bool is_start, const Body& body) {
  const double inset = std::min(body.length, 0.5 * map.length(index));
  const LanePoint point = map.at(index, is_start ? inset : map.length(index) - inset);
  return {{point.position, angle_of(point.tangent)}, {index}};
}

/// The ways in which the text of --start or --goal can be meant: a two-way lane gives two.
std::vector<End> ends_named(const LaneMap& map, const std::string& text, bool is_start,
                            const Projection& projection, const Body& body) {
  const char* flag = is_start ? "--start" : "--goal";
  std::vector<End> ends;
  if (text.find(',') == std::string::npos) {
    for (int i = 0; i < map.size(); ++i) {
      if (std::to_string(map[i].id) == trimmed(text))
        ends.push_back(end_on(map, i, is_start, body));
    }
    if (ends.empty())
      throw InputError(fmt::format("{}: no lanelet for cars has the id {}", flag, text));
    return ends;
  }
  const Place place = parse_place(text, flag, projection).value_or(Place{});
  std::vector<LanePlace> feet(map.size());
  for (const double slack : {0.0, 3.0}) {
    for (const LanePlace& foot : map.near(place.position, 10.0, feet)) {
      const LanePoint lane = map.at(foot.lanelet, foot.s);
      const double outside = std::max(std::abs(foot.d) - 0.5 * lane.width,
                                      Interval{0.0, map.length(foot.lanelet)}.distance(foot.s));
      if (outside > slack || (place.yaw && dot(direction(*place.yaw), lane.tangent) < 0.5))
        continue;
      const Pose2 on_lane{lane.position, angle_of(lane.tangent)};
      ends.push_back(
          {is_start && place.yaw ? Pose2{place.position, *place.yaw} : on_lane, {foot.lanelet}});
    }
    if (!ends.empty()) return ends;
  }
  throw InputError(
      fmt::format("{}: {} is on no lane for cars{}; give a place in the map's coordinates, or a "
                  "lanelet's id such as {}",
                  flag, text, place.yaw ? " that runs that way" : "", map[0].id));
}

/// How far it is along successors from the beginning of `first` to the end of each lanelet; or
/// `backwards`, from the beginning of each to the end of `first`. Infinite where they do not lead.
std::vector<double> distances_along(const LaneMap& map, int first, bool backwards) {
  std::vector<double> distances(map.size(), kInfinity);
  distances[first] = map.length(first);
  std::vector<int> open{first};
  for (std::size_t i = 0; i < open.size(); ++i) {
    const int index = open[i];
    for (const int next : backwards ? map.predecessors(index) : std::span(map[index].successors)) {
      if (distances[index] + map.length(next) >= distances[next]) continue;
      distances[next] = distances[index] + map.length(next);
      open.push_back(next);
    }
  }
  return distances;
}

/// The distance to the farthest lanelet that successors lead to, and its index.
std::pair<double, int> farthest_from(const LaneMap& map, int first, bool backwards) {
  const std::vector<double> distances = distances_along(map, first, backwards);
  std::pair<double, int> farthest;
  for (int i = 0; i < map.size(); ++i) {
    if (distances[i] < kInfinity) farthest = std::max(farthest, {distances[i], i});
  }
  return farthest;
}

int start_of_longest_way(const LaneMap& map) {
  constexpr int kMostTried = 500;
  std::pair<double, int> best;
  for (int i = 0; i < map.size(); i += 1 + map.size() / kMostTried)
    best = std::max(best, {farthest_from(map, i, false).first, i});
  return best.second;
}

/// To stand in a box on the lane. The route ends there, so every planner stops in it.
RouteRequest request_between(const End& start, const End& end, const Body& body) {
  const ConvexPolygon box =
      ConvexPolygon::rectangle(0.8 * body.length, 1.5 * body.width).placed(Frame2::at(end.pose));
  const Goal goal{.areas = {{box.begin(), box.end()}}, .speed = {-kInfinity, 0.2}};
  return {.start = start.pose,
          .goals = {goal},
          .distance = 0.0,
          .beyond = 0.35 * body.length,
          .body = body,
          .start_lanelets = start.lanelets,
          .goal_lanelets = end.lanelets};
}

/// A lane change without room ends beyond the goal, and a goal may lie too near the road's end.
void check_arrival(const Route& route, const Body& body) {
  const Goal& goal = route.goals[0];
  if (goal.s.bounded() && goal.d.contains(0.0) &&
      goal.s.low < route.line.length() - 0.5 * body.length)
    return;
  const Vec2 place = mix(goal.areas[0][0], goal.areas[0][2], 0.5);
  throw InputError(
      fmt::format("the goal at ({:.1f}, {:.1f}) leaves too little room to change lane before it, "
                  "or to stop in it",
                  place.x, place.y));
}

void check_fit(const Route& route, const RouteRequest& request, const RoadSurface& surface) {
  const Body& body = request.body;
  const double step = body.length / 9.0;
  const double start = route.line.project_anywhere(request.start).s;
  Polyline centres;
  for (int i = 0; start + i * step < route.line.length() - body.length; ++i)
    centres.push_back(route.line.at(start + i * step).position);
  const std::size_t misfit = first_misfit(centres, RoadEdges(surface.edges), body);
  if (misfit == centres.size()) return;
  throw InputError(
      fmt::format("at ({:.1f}, {:.1f}), {:.0f} m along the route, the road is too narrow or bends "
                  "too tightly for a vehicle of {:.2f} by {:.2f} m",
                  centres[misfit].x, centres[misfit].y, misfit * step, body.length, body.width));
}

}  // namespace

std::optional<RouteRequest> request_on_lanelets(const LaneMap& map, const Projection& projection,
                                                const RouteOptions& options, const Body& body) {
  std::vector<End> starts;
  std::vector<End> goals;
  if (!options.start.empty()) starts = ends_named(map, options.start, true, projection, body);
  if (!options.goal.empty()) goals = ends_named(map, options.goal, false, projection, body);
  if (starts.empty()) {
    const int first = goals.empty() ? start_of_longest_way(map)
                                    : farthest_from(map, goals[0].lanelets[0], true).second;
    starts = {end_on(map, first, true, body)};
  }
  if (goals.empty())
    goals = {end_on(map, farthest_from(map, starts[0].lanelets[0], false).second, false, body)};

  std::optional<RouteRequest> best;
  double least = kInfinity;
  for (const End& start : starts) {
    for (const End& goal : goals) {
      const RouteRequest request = request_between(start, goal, body);
      const LanePath path = search_lanes(map, request);
      if (!path.arrival || path.arrival->cost >= least) continue;
      least = path.arrival->cost;
      best = request;
    }
  }
  return best;
}

void route_on_lanelets(Lanelet2File file, const RouteOptions& options, const Body& body,
                       Scenario& scenario) {
  constexpr double kCrack = 0.05;  // m. Lanes drawn side by side do not always share their line.
  const auto map = std::make_shared<const LaneMap>(std::move(file.lanelets));
  const std::optional<RouteRequest> request =
      request_on_lanelets(*map, file.projection, options, body);
  if (!request)
    throw InputError(
        "no route leads from the start to the goal along the lanes' directions and allowed lane "
        "changes");
  RoadSurface surface = surface_of(*map, kCrack);
  RoutingResult found = find_route(map, surface.edges, *request);

  check_arrival(found.route, body);
  check_fit(found.route, *request, surface);

  std::vector<std::int64_t> ids(found.lanelets_to_goal);
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = (*map)[found.lanelets[i]].id;
  file.projection.add_note(scenario.notes);
  if (options.start.empty() || options.goal.empty()) {
    scenario.notes.emplace_back(
        "Without both --start and --goal, the route is as long as the lanes allow.");
  }
  scenario.notes.push_back(fmt::format("The route takes lanelets {}.", fmt::join(ids, " ")));
  scenario.notes.insert(scenario.notes.end(), file.notes.begin(), file.notes.end());
  scenario.surface = std::move(surface.pieces);
  scenario.road_edges = std::move(surface.edges);
  scenario.markings = std::move(file.markings);
  scenario.tasks.push_back(
      {.route = std::move(found.route),
       .start = {.position = request->start.position, .yaw = request->start.yaw}});
}

}  // namespace wayfield::routes
