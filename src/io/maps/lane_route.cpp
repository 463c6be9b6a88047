#include "io/maps/lane_route.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "geometry/polyline.hpp"
#include "io/maps/lane_names.hpp"
#include "io/routes/drivable.hpp"
#include "road/lane_search.hpp"
#include "road/line_fit.hpp"

namespace wayfield::routes {
namespace {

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
      if (distances[index] + map.length(next) >= distances[next] || map[next].off_limits ||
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
    if (std::ranges::count(closed, i) == 0 && !map[i].off_limits && map[i].junction < 0)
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

struct LaneTask {
  const LaneGround& ground;
  const RouteOptions& options;
};

/// Set if the goal has a yaw or a tolerance. A lanelet's id gives its heading too.
std::optional<GoalPose> goal_pose_of(const LaneTask& task, const Body& body) {
  const RouteOptions& options = task.options;
  if (options.goal.empty()) return std::nullopt;
  const Pose2 on_lane =
      ends_named(*task.ground.map, options.goal, false, task.ground.projection, body)[0].pose;
  const bool is_id = options.goal.find(',') == std::string::npos;
  const Place place =
      is_id ? Place{on_lane.position, on_lane.yaw}
            : parse_place(options.goal, "--goal", task.ground.projection).value_or(Place{});
  if (options.goal_tolerance.empty() && (is_id || !place.yaw)) return std::nullopt;
  return goal_pose_at(place, options);
}

/// A goal pose close to the start needs no lanes, if it is ahead or the vehicle may reverse.
bool lay_short_move(const LaneTask& task, const Vehicle& vehicle, Scenario& scenario) {
  const Body body = body_of(vehicle);
  const std::optional<GoalPose> goal = goal_pose_of(task, body);
  if (!goal || task.options.start.empty() || !task.options.via.empty()) return false;
  const Pose2 start =
      ends_named(*task.ground.map, task.options.start, true, task.ground.projection, body)[0].pose;
  const Vec2 move = Frame2::at(start).to_local(goal->pose.position);
  if (norm(move) > 3.0 * body.length) return false;
  const bool has_lanes =
      request_on_lanelets(*task.ground.map, task.ground.projection, task.options, vehicle)
          .has_value();
  if (has_lanes && move.x < 0.0 && vehicle.reverse_speed == 0.0) return false;
  try {
    adopt_if_drivable(Route::across({task.ground.surface.edges}, *goal), start, task.ground.surface,
                      vehicle, task.options, scenario);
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
  const LaneMap& map = *task.ground.map;
  const Body body = body_of(vehicle);
  const std::optional<GoalPose> goal_pose = goal_pose_of(task, body);
  std::vector<int> closed;
  std::exception_ptr first_refusal;
  while (const auto request =
             request_on_lanelets(map, task.ground.projection, task.options, vehicle, closed)) {
    RoutingResult found =
        route_along(task.ground.map, search_lanes(map, *request), task.ground.outline, *request);
    found.route.goal_pose = goal_pose;
    if (goal_pose) found.route.goals.clear();
    if (!goal_pose) check_arrival(found.route, body);
    try {
      adopt_if_drivable(found.route, request->start, task.ground.surface, vehicle, task.options,
                        scenario);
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
    std::erase_if(found.lanelets, [&](int index) { return map[index].junction >= 0; });
    scenario.notes.push_back(fmt::format("The route takes lanelets {}.", ids_of(found.lanelets)));
    if (!closed.empty())
      scenario.notes.push_back(fmt::format(
          "It leaves out lanelets that are too tight for the vehicle: {}.", ids_of(closed)));
    return;
  }
  if (first_refusal) std::rethrow_exception(first_refusal);
  throw InputError(fmt::format(
      "no route leads from the start to the goal{} along the lanes' directions and allowed lane "
      "changes",
      task.options.via.empty() ? "" : " through the places of `via`, in their order,"));
}

}  // namespace

std::optional<RouteRequest> request_on_lanelets(const LaneMap& map, const Projection& projection,
                                                const RouteOptions& options, const Vehicle& vehicle,
                                                const std::vector<int>& closed) {
  const Body body = body_of(vehicle);
  const std::vector<RouteVia> via = via_named(map, options.via, projection, body);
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
      request.via = via;
      request.cruise_speed = vehicle.cruise_speed;
      const LanePath path = search_lanes(map, request);
      if (!path.arrival || path.arrival->cost >= least) continue;
      least = path.arrival->cost;
      best = request;
    }
  }
  return best;
}

void route_on_lanelets(const LaneGround& ground, const RouteOptions& options,
                       const Vehicle& vehicle, Scenario& scenario) {
  ground.projection.add_note(scenario.notes);
  if (options.start.empty() || options.goal.empty()) {
    scenario.notes.emplace_back(
        "Without both --start and --goal, the route is as long as the lanes allow.");
  }
  const LaneTask task{ground, options};
  lay_or_advise(vehicle, [&](const Vehicle& chosen) {
    if (!lay_short_move(task, chosen, scenario)) lay_over_lanes(task, chosen, scenario);
  });
}

}  // namespace wayfield::routes
