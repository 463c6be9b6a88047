#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "io/routes/drivable.hpp"
#include "road/lane_search.hpp"
#include "road/line_fit.hpp"

namespace wayfield::routes {
namespace {

std::string label_of(const Lanelet& lanelet) {
  return lanelet.name.empty() ? std::to_string(lanelet.id) : lanelet.name;
}

/// A SUMO lane's name is its edge's, and a number.
bool is_named(const Lanelet& lanelet, std::string_view text) {
  return label_of(lanelet) == text ||
         (!lanelet.name.empty() && lanelet.name.substr(0, lanelet.name.rfind('_')) == text);
}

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
      if (is_named(map[i], trimmed(text))) ends.push_back(end_on(map, i, is_start, body));
    }
    if (ends.empty())
      throw InputError(fmt::format("{}: no lanelet for cars has the id {}", flag, text));
    return ends;
  }
  const Place place = parse_place(text, flag, projection).value_or(Place{});
  std::vector<LanePlace> feet(map.size());
  // Where no lane runs the way of the yaw, the vehicle has to turn.
  for (const auto& [minds_yaw, slack] : {std::pair{true, 0.0}, {true, 3.0}, {false, 0.0}}) {
    for (const LanePlace& foot : map.near(place.position, 10.0, feet)) {
      const LanePoint lane = map.at(foot.lanelet, foot.s);
      const double outside = std::max(std::abs(foot.d) - 0.5 * lane.width,
                                      Interval{0.0, map.length(foot.lanelet)}.distance(foot.s));
      if (outside > slack ||
          (minds_yaw && place.yaw && dot(direction(*place.yaw), lane.tangent) < 0.5))
        continue;
      const Pose2 on_lane{lane.position, angle_of(lane.tangent)};
      ends.push_back(
          {is_start && place.yaw ? Pose2{place.position, *place.yaw} : on_lane, {foot.lanelet}});
    }
    if (!ends.empty()) return ends;
  }
  throw InputError(
      fmt::format("{}: {} is on no lane for cars; give a place in the map's coordinates, or a "
                  "lanelet's id such as {}",
                  flag, text, label_of(map[0])));
}

/// How far it is along successors from the beginning of `first` to the end of each lanelet; or
/// `backwards`, from the beginning of each to the end of `first`. Infinite where they do not lead.
std::vector<double> distances_along(const LaneMap& map, const std::vector<int>& closed, int first,
                                    bool backwards) {
  std::vector<double> distances(map.size(), kInfinity);
  distances[first] = map.length(first);
  std::vector<int> open{first};
  for (std::size_t i = 0; i < open.size(); ++i) {
    const int index = open[i];
    for (const int next : backwards ? map.predecessors(index) : std::span(map[index].successors)) {
      if (distances[index] + map.length(next) >= distances[next] ||
          std::ranges::count(closed, next) > 0)
        continue;
      distances[next] = distances[index] + map.length(next);
      open.push_back(next);
    }
  }
  return distances;
}

/// The distance to the farthest lanelet that successors lead to, and its index.
std::pair<double, int> farthest_from(const LaneMap& map, const std::vector<int>& closed, int first,
                                     bool backwards) {
  const std::vector<double> distances = distances_along(map, closed, first, backwards);
  std::pair<double, int> farthest;
  for (int i = 0; i < map.size(); ++i) {
    if (distances[i] < kInfinity) farthest = std::max(farthest, {distances[i], i});
  }
  return farthest;
}

int start_of_longest_way(const LaneMap& map, const std::vector<int>& closed) {
  constexpr int kMostTried = 500;
  std::pair<double, int> best;
  for (int i = 0; i < map.size(); i += 1 + map.size() / kMostTried) {
    if (std::ranges::count(closed, i) == 0 && !map[i].name.starts_with(':'))
      best = std::max(best, {farthest_from(map, closed, i, false).first, i});
  }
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

/// The lanes across a junction leave slivers and islands between them that are not really there.
void pave_over_holes(const std::vector<Polygon>& junctions, RoadSurface& surface) {
  constexpr double kRim = 0.5;  // m
  std::vector<Box> boxes;
  boxes.reserve(junctions.size());
  for (const Polygon& junction : junctions) boxes.push_back(Box::around(junction).grown(kRim));
  const CellIndex index(std::move(boxes), 30.0);
  std::erase_if(surface.edges, [&](const Polyline& edge) {
    if (norm(edge.front() - edge.back()) > kRim || signed_area(edge) > 0.0) return false;
    bool is_within = false;
    index.visit(Box::around(edge[0], edge[0]), [&](int junction) {
      is_within = is_within || std::ranges::all_of(edge, [&](Vec2 point) {
                    return signed_distance(junctions[junction], point) < kRim;
                  });
    });
    if (is_within) surface.pieces.push_back(edge);
    return is_within;
  });
}

struct LaneTask {
  const std::shared_ptr<const LaneMap>& map;
  const RoadSurface& surface;
  const Projection& projection;
  const RouteOptions& options;
};

/// Set if the goal has a yaw or a tolerance. A lanelet's id gives its heading too.
std::optional<GoalPose> goal_pose_of(const LaneTask& task, const Body& body) {
  const RouteOptions& options = task.options;
  if (options.goal.empty()) return std::nullopt;
  const Pose2 on_lane = ends_named(*task.map, options.goal, false, task.projection, body)[0].pose;
  const bool is_id = options.goal.find(',') == std::string::npos;
  const Place place = is_id
                          ? Place{on_lane.position, on_lane.yaw}
                          : parse_place(options.goal, "--goal", task.projection).value_or(Place{});
  if (options.goal_tolerance.empty() && (is_id || !place.yaw)) return std::nullopt;
  return goal_pose_at(place, options);
}

/// A goal pose close to the start needs no lanes, if it is ahead or the vehicle may reverse.
bool lay_short_move(const LaneTask& task, const Vehicle& vehicle, Scenario& scenario) {
  const Body body = body_of(vehicle);
  const std::optional<GoalPose> goal = goal_pose_of(task, body);
  if (!goal || task.options.start.empty()) return false;
  const Pose2 start =
      ends_named(*task.map, task.options.start, true, task.projection, body)[0].pose;
  const Vec2 move = Frame2::at(start).to_local(goal->pose.position);
  if (norm(move) > 3.0 * body.length) return false;
  const bool has_lanes =
      request_on_lanelets(*task.map, task.projection, task.options, body).has_value();
  if (has_lanes && move.x < 0.0 && vehicle.reverse_speed == 0.0) return false;
  try {
    adopt_if_drivable(Route::across({task.surface.edges}, *goal), start, task.surface, vehicle,
                      task.options, scenario);
  } catch (const Undrivable&) {
    if (has_lanes) return false;
    throw;
  }
  return true;
}

/// Of the route's lanelets in the refusal's spot, the one that bends most, or else the one at its
/// place. Negative if there is none.
int lanelet_at_fault(const LaneMap& map, const RoutingResult& found, const Undrivable& refusal,
                     const Body& body) {
  if (refusal.spot.empty()) return -1;
  const std::array span{refusal.spot.low - 0.5 * body.length, refusal.spot.high + body.length};
  std::vector<LanePlace> feet(map.size());
  std::pair<double, int> worst{-kInfinity, -1};
  for (const Between step : even_places(span, 0.25 * body.length)) {
    const Vec2 point = found.route.line.at(step.of(span)).position;
    for (const LanePlace& foot : map.near(point, body.length, feet)) {
      const double length = map.length(foot.lanelet);
      if (std::ranges::count(found.lanelets, foot.lanelet) == 0 ||
          !Interval{0.0, length}.contains(foot.s))
        continue;
      worst = std::max(
          worst, {std::abs(map.turn(foot.lanelet)) / length - 1e-3 * norm(point - refusal.place),
                  foot.lanelet});
    }
  }
  return worst.second;
}

/// Each lanelet that proves too tight is closed for the next search.
void lay_over_lanes(const LaneTask& task, const Vehicle& vehicle, Scenario& scenario) {
  constexpr std::size_t kMostClosed = 12;
  const LaneMap& map = *task.map;
  const Body body = body_of(vehicle);
  const auto outline = std::make_shared<const RoadEdges>(task.surface.edges);
  const std::optional<GoalPose> goal_pose = goal_pose_of(task, body);
  std::vector<int> closed;
  std::exception_ptr first_refusal;
  while (const auto request =
             request_on_lanelets(map, task.projection, task.options, body, closed)) {
    RoutingResult found = route_along(task.map, search_lanes(map, *request), outline, *request);
    found.route.goal_pose = goal_pose;
    if (goal_pose) found.route.goals.clear();
    if (!goal_pose) check_arrival(found.route, body);
    try {
      adopt_if_drivable(found.route, request->start, task.surface, vehicle, task.options, scenario);
    } catch (const Undrivable& refusal) {
      if (!first_refusal) first_refusal = std::current_exception();
      const int fault = lanelet_at_fault(map, found, refusal, body);
      if (fault < 0 || std::ranges::count(closed, fault) > 0 || closed.size() == kMostClosed) break;
      closed.push_back(fault);
      continue;
    }
    const auto ids_of = [&](std::span<const int> indices) {
      std::vector<std::string> ids;
      for (const int index : indices) ids.push_back(label_of(map[index]));
      return fmt::format("{}", fmt::join(ids, " "));
    };
    found.lanelets.resize(found.lanelets_to_goal);
    // SUMO's lanes across junctions follow from the others.
    std::erase_if(found.lanelets, [&](int index) { return map[index].name.starts_with(':'); });
    scenario.notes.push_back(fmt::format("The route takes lanelets {}.", ids_of(found.lanelets)));
    if (!closed.empty())
      scenario.notes.push_back(fmt::format(
          "It leaves out lanelets that are too tight for the vehicle: {}.", ids_of(closed)));
    return;
  }
  if (first_refusal) std::rethrow_exception(first_refusal);
  throw InputError(
      "no route leads from the start to the goal along the lanes' directions and allowed lane "
      "changes");
}

}  // namespace

std::optional<RouteRequest> request_on_lanelets(const LaneMap& map, const Projection& projection,
                                                const RouteOptions& options, const Body& body,
                                                const std::vector<int>& closed) {
  std::vector<End> starts;
  std::vector<End> goals;
  if (!options.start.empty()) starts = ends_named(map, options.start, true, projection, body);
  if (!options.goal.empty()) goals = ends_named(map, options.goal, false, projection, body);
  if (starts.empty()) {
    const int first = goals.empty() ? start_of_longest_way(map, closed)
                                    : farthest_from(map, closed, goals[0].lanelets[0], true).second;
    starts = {end_on(map, first, true, body)};
  }
  if (goals.empty())
    goals = {
        end_on(map, farthest_from(map, closed, starts[0].lanelets[0], false).second, false, body)};

  std::optional<RouteRequest> best;
  double least = kInfinity;
  for (const End& start : starts) {
    for (const End& goal : goals) {
      RouteRequest request = request_between(start, goal, body);
      request.closed_lanelets = closed;
      const LanePath path = search_lanes(map, request);
      if (!path.arrival || path.arrival->cost >= least) continue;
      least = path.arrival->cost;
      best = request;
    }
  }
  return best;
}

void route_on_lanelets(LaneMapFile file, const RouteOptions& options, const Vehicle& vehicle,
                       Scenario& scenario) {
  constexpr double kCrack = 0.05;  // m. Lanes drawn side by side do not always share their line.
  const auto map = std::make_shared<const LaneMap>(std::move(file.lanelets));
  RoadSurface surface = surface_of(*map, kCrack, file.areas);
  pave_over_holes(file.junctions, surface);
  file.projection.add_note(scenario.notes);
  if (options.start.empty() || options.goal.empty()) {
    scenario.notes.emplace_back(
        "Without both --start and --goal, the route is as long as the lanes allow.");
  }
  const LaneTask task{map, surface, file.projection, options};
  lay_or_advise(vehicle, [&](const Vehicle& chosen) {
    if (!lay_short_move(task, chosen, scenario)) lay_over_lanes(task, chosen, scenario);
  });
  scenario.notes.insert(scenario.notes.end(), file.notes.begin(), file.notes.end());
  scenario.lights = std::move(file.lights);
  scenario.markings = std::move(file.markings);
}

}  // namespace wayfield::routes
