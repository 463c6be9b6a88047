#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/routes/drivable.hpp"
#include "road/line_fit.hpp"
#include "road/warning.hpp"
#include "road/waypoint_log.hpp"
#include "road/waypoint_route.hpp"

namespace wayfield::routes {
namespace {

constexpr double kFarthestWaypoint = 50.0;  // m from --start or --goal

InputError no_waypoint_near(const char* flag) {
  return InputError(fmt::format("{}: no waypoint is within {} m of it", flag, kFarthestWaypoint));
}

/// Of the waypoints about equally near, the first.
int waypoint_near(const WaypointGraph& graph, Vec2 place, const char* flag) {
  std::pair<double, int> best{kInfinity, 0};
  for (int i = 0; i < std::ssize(graph.waypoints); ++i)
    best = std::min(best, {norm(graph.waypoints[i].position - place), i});
  if (best.first > kFarthestWaypoint) throw no_waypoint_near(flag);
  return best.second;
}

/// The two waypoints between which `place` lies. A step that leads against its yaw counts as
/// farther.
std::pair<int, int> step_beside(const WaypointGraph& graph, const Place& place, const char* flag) {
  constexpr double kWrongWay = 10.0;  // m
  std::tuple<double, int, int> best{kInfinity, 0, 0};
  for (int i = 0; i < std::ssize(graph.waypoints); ++i) {
    for (const int next : graph.successors[i]) {
      const Vec2 from = graph.waypoints[i].position;
      const Vec2 to = graph.waypoints[next].position;
      const double distance = norm(nearest_on_segment(place.position, from, to) - place.position);
      const bool against = place.yaw && dot(to - from, direction(*place.yaw)) <= 0.0;
      if (distance <= kFarthestWaypoint)
        best = std::min(best, {distance + (against ? kWrongWay : 0.0), i, next});
    }
  }
  if (std::get<0>(best) == kInfinity) throw no_waypoint_near(flag);
  return {std::get<1>(best), std::get<2>(best)};
}

struct Ends {
  std::optional<Place> start;
  std::optional<Place> goal;
  std::optional<GoalPose> goal_pose;  ///< If the goal has a yaw or a tolerance.
};

Ends ends_of(const RouteOptions& options, const Projection& projection) {
  Ends ends{parse_place(options.start, "--start", projection),
            parse_place(options.goal, "--goal", projection)};
  if (ends.goal && (ends.goal->yaw || !options.goal_tolerance.empty()))
    ends.goal_pose = goal_pose_at(*ends.goal, options);
  return ends;
}

/// By default from the first waypoint to the last, or once round if the last leads to the first.
std::vector<Waypoint> chosen_way(const WaypointGraph& graph, const Ends& ends, const Body& body) {
  int from = 0;
  if (ends.start && ends.start->yaw) {
    // The road reaches a little behind its first waypoint.
    const auto [before, after] = step_beside(graph, *ends.start, "--start");
    const auto distance = [&](int index) {
      return norm(graph.waypoints[index].position - ends.start->position);
    };
    from = distance(after) < std::min(distance(before), 0.5 * body.length) ? after : before;
  } else if (ends.start) {
    from = waypoint_near(graph, ends.start->position, "--start");
  }
  int to = static_cast<int>(graph.waypoints.size()) - 1;
  if (ends.goal) {
    to = ends.goal_pose ? step_beside(graph, *ends.goal, "--goal").second
                        : waypoint_near(graph, ends.goal->position, "--goal");
  } else if (graph.successors.back() == std::vector{0}) {
    to = from;
  }
  std::vector<Waypoint> way = graph.way(from, to);
  if (way.empty())
    throw InputError("no way leads from the start to the goal in the waypoints' direction");
  return way;
}

void check_on_ground(const std::vector<Waypoint>& way, const OccupancyGrid& grid,
                     const std::string& name) {
  for (std::size_t i = 1; i < way.size(); ++i) {
    const std::array span{0.0, std::min(norm(way[i].position - way[i - 1].position),
                                        grid.resolution * (grid.rows + grid.columns))};
    for (const Between step : even_places(span, grid.resolution)) {
      const Vec2 point =
          way[i - 1].position + step.of(span) * normalized(way[i].position - way[i - 1].position);
      if (grid.free_cell_at(point) >= 0) continue;
      throw InputError(fmt::format("at {}, the route leaves the free ground of {}",
                                   place_of({.position = point, .label = way[i].label}), name));
    }
  }
}

/// A start with a yaw keeps it, and its position too if the vehicle is on the road there.
Pose2 start_on(const WaypointRoute& laid, const std::optional<Place>& given, const Body& body,
               std::vector<std::string>& notes) {
  const ReferenceLine& line = laid.route.line;
  if (!given || !given->yaw) return {line.at(0.0).position, line.at(0.0).heading};
  const RoadEdges edges(laid.surface.edges);
  const Pose2 pose{given->position, *given->yaw};
  if (Region(laid.surface.pieces).contains(pose.position) && !touches(edges, body, pose))
    return pose;
  const Pose2 moved{line.at(std::max(line.project(pose.position, 0.0).s, 0.0)).position, pose.yaw};
  if (touches(edges, body, moved)) {
    throw InputError(
        fmt::format("at the start {}, a vehicle of {:.2f} by {:.2f} m would not stand wholly on "
                    "the road with the heading {:.2f}",
                    place_of({pose.position}), body.length, body.width, pose.yaw));
  }
  notes.push_back(warning(fmt::format("the start is not wholly on the road, and is moved to {}.",
                                      place_of({moved.position}))));
  return moved;
}

}  // namespace

void route_on_waypoints(const WaypointFile& file, std::optional<OccupancyGrid> grid,
                        const RouteOptions& options, const Vehicle& vehicle, Scenario& scenario) {
  const Body body = body_of(vehicle);
  scenario.notes.insert(scenario.notes.end(), file.notes.begin(), file.notes.end());
  file.projection.add_note(scenario.notes);
  const Ends ends = ends_of(options, file.projection);
  std::vector<Waypoint> way = chosen_way(file.graph, ends, body);
  const bool is_lap = !ends.goal && file.graph.successors.back() == std::vector{0};
  if (is_lap && !options.laps)
    scenario.notes.emplace_back("The route is a closed loop, and is driven once round.");
  if (options.width > 0.0) {
    for (Waypoint& waypoint : way) waypoint.edges = {-0.5 * options.width, 0.5 * options.width};
  }
  std::optional<RoadSurface> surface;
  if (grid) {
    keep_around(way[0].position, *grid);
    check_on_ground(way, *grid, options.map);
    surface = grid->surface();
  }
  constexpr double kGpsAccuracy = 0.5;  // m
  const double accuracy =
      std::max(0.1 * body.width, file.projection.geographic() ? kGpsAccuracy : 0.0);
  std::optional<Misfit> misfit;
  WaypointRoute laid = lay_through(way, accuracy, body, std::move(surface), misfit, is_lap);
  scenario.notes.insert(scenario.notes.end(), laid.notes.begin(), laid.notes.end());
  laid.route.goal_pose = ends.goal_pose;
  if (grid)
    laid.route.free_space = std::make_shared<const FreeSpace>(FreeSpace{laid.surface.edges});
  const Pose2 start = start_on(laid, ends.start, body, scenario.notes);
  lay_or_advise(vehicle, [&](const Vehicle& chosen) {
    try {
      adopt_if_drivable(laid.route, start, laid.surface, chosen, options, scenario);
    } catch (const Undrivable& refusal) {
      // A refusal names the file's line.
      if (misfit && refusal.spot.grown(2.0 * body.length).contains(misfit->s))
        throw Undrivable(misfit->cause);
      if (refusal.spot.empty()) throw;
      const auto distance = [&](const Waypoint& each) {
        return norm(each.position - refusal.place);
      };
      const Waypoint labelled{.position = refusal.place,
                              .label = std::ranges::min(way, {}, distance).label};
      throw Undrivable(replaced(refusal.what(), place_of({refusal.place}), place_of(labelled)));
    }
  });
}

}  // namespace wayfield::routes
