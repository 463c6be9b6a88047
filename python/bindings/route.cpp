#include "route.hpp"

#include <fmt/format.h>

#include "config.hpp"
#include "io/routes/parts.hpp"
#include "module.hpp"
#include "road/laps.hpp"
#include "road_values.hpp"
#include "threads.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::python {
namespace {

using StopLines = std::vector<std::pair<double, std::optional<int>>>;

/// Text as on the command line, a lanelet's id, or numbers.
std::string place_from(nb::handle place, const char* name) {
  if (place.is_none()) return {};
  if (nb::isinstance<nb::str>(place) || PySequence_Check(place.ptr()) == 0)
    return string_from(place);
  const auto numbers = rows_in<double>(checked("finite", place, name, nb::make_tuple(nb::none())));
  return fmt::format("{}", fmt::join(numbers, ","));
}

/// Each is a place, or a pair of a place that is not a number and seconds.
std::vector<Via> via_from(nb::handle places) {
  if (places.is_none()) return {};
  if (nb::isinstance<nb::str>(places)) wrong_type("via", "a list of places", places);
  std::vector<Via> via;
  for (const nb::handle entry : places) {
    const bool halts = !nb::isinstance<nb::str>(entry) && PySequence_Check(entry.ptr()) != 0 &&
                       nb::len(entry) == 2 && PySequence_Check(nb::object(entry[0]).ptr()) != 0;
    via.push_back({place_from(halts ? entry[0] : nb::borrow(entry), "via")});
    if (halts && !nb::try_cast(entry[1], via.back().wait.emplace()))
      wrong_type("via", "seconds to wait", entry[1]);
  }
  return via;
}

SharedRoute exact_route(const ArrayLike& points, int lanes, double lane_width, int lane,
                        std::optional<double> speed_limit, const StopLines& stop_lines,
                        bool mapped) {
  if (!(lane_width > 0.0 && lane_width <= 1000.0))
    throw InputError(fmt::format("lane_width: {} is not above 0 and up to 1000 m", lane_width));
  RoadSection section = RoadSection::with_lanes(lanes, lane_width, lane);
  section.speed_limit = speed_limit.value_or(kInfinity);
  if (!(section.speed_limit > 0.0)) throw InputError("speed_limit: must be above 0");
  const Polyline line = rows_in<Vec2>(checked("places", points, "points"));
  Route route = without_gil([&] { return Route(line, section); });
  route.mapped = mapped;
  for (const auto& [s, signal] : stop_lines) {
    if (!std::isfinite(s)) throw InputError("stop_lines: a distance is not finite");
    route.stop_lines.push_back({s, signal.value_or(StopLine::kStopSign)});
  }
  return {std::make_shared<Route>(std::move(route))};
}

SharedRoute from_waypoints(const ArrayLike& points, const Config* config, const ArrayLike& widths,
                           const ArrayLike& speed_limits, const PyGrid& grid, bool mapped) {
  std::vector<Waypoint> waypoints;
  for (const auto& [x, y, left, right, limit] :
       rows_in<std::array<double, 5>>(checked("waypoints", points, widths, speed_limits))) {
    waypoints.push_back({{x, y}, limit, {-right, left}});
  }
  std::optional<OccupancyGrid> ground;
  if (!grid.is_none()) ground = grid_from(grid);
  return without_gil([&] {
    Scenario scenario;
    routes::route_on_waypoints(
        {WaypointGraph::chain(std::move(waypoints)), routes::Projection()}, std::move(ground),
        {.map = "the grid",
         .freespace = Config::or_default(config).values().pilot.planning.freespace},
        Config::or_default(config).vehicle(), scenario);
    scenario.tasks.front().route.mapped &= mapped;
    return first_route_of(std::move(scenario));
  });
}

SharedRoute from_grid(const PyGrid& grid, const Config* config, const std::array<double, 3>& start,
                      const ArrayLike& goal, const ArrayLike& goal_tolerance) {
  OccupancyGrid ground = grid_from(grid);
  const nb::kwargs ends;
  ends["start"] = nb::cast(start);
  ends["goal"] = goal;
  ends["goal_tolerance"] = goal_tolerance;
  const RouteOptions options = route_options_from(ends, config);
  return without_gil([&] {
    Scenario scenario;
    routes::route_on_grid(std::move(ground), options, Config::or_default(config).vehicle(),
                          scenario);
    return first_route_of(std::move(scenario));
  });
}

SharedRoute from_file(const std::filesystem::path& path, const Config* config,
                      const nb::kwargs& keywords) {
  const RouteOptions options = route_options_from(keywords, config);
  return without_gil([&] {
    return first_route_of(read_route_scenario(path, options, Config::or_default(config).vehicle()));
  });
}

/// What `read` gives at even steps of at most a metre, from the start to the end.
template <class Read>
auto sampled(const SharedRoute& shared, Read read) {
  const Route& route = *shared.route;
  const std::size_t steps =
      std::max<std::size_t>(std::ceil(route.line.length()), route.sections.size() - 1);
  std::vector<decltype(read(route, 0.0))> samples;
  samples.reserve(steps + 1);
  for (std::size_t i = 0; i <= steps; ++i)
    samples.push_back(read(route, route.line.length() * i / steps));
  return samples;
}

void bind_route_goals(nb::class_<SharedRoute>& route_class) {
  route_class
      .def_static(
          "across",
          [](const SharedSpace& space, const PyGoalPose& goal) {
            return SharedRoute{
                std::make_shared<Route>(Route::across(*space.space, goal_from(goal)))};
          },
          "space"_a, "goal"_a,
          "No line to follow: one manoeuvre from wherever the vehicle is, of up to some 100 m.")
      .def(
          "with_goal",
          [](const SharedRoute& self, const PyGoalPose& goal, const SharedSpace* space) {
            const auto route = std::make_shared<Route>(*self.route);
            route->goal_pose = goal_from(goal);
            if (!route->has_line()) route->line = Route::across({}, *route->goal_pose).line;
            if (space != nullptr) route->free_space = space->space;
            return SharedRoute{route, self.notes};
          },
          "goal"_a, "free_space"_a = nb::none(),
          "A copy that ends in a manoeuvre to `goal`. A goal off the road needs `free_space`.")
      .def(
          "with_laps",
          [](const SharedRoute& self, int count) {
            const auto route = std::make_shared<Route>(*self.route);
            set_laps(*route, count);
            return SharedRoute{route, self.notes};
          },
          "count"_a = 0,
          "A copy of a closed route that ends as the vehicle passes the start for that time, or\n"
          "with 0 never.")
      .def_prop_ro(
          "closed", [](const SharedRoute& self) { return self.route->line.is_closed(); },
          "Whether its line is a loop. Waypoints that end where they start give one.")
      .def_prop_ro(
          "goal_pose",
          [](const SharedRoute& self) -> std::optional<PyGoalPose> {
            if (!self.route->goal_pose) return std::nullopt;
            return to_python(*self.route->goal_pose);
          },
          "Where the drive ends, if that is a pose.")
      .def_prop_ro(
          "free_space",
          [](const SharedRoute& self) -> std::optional<SharedSpace> {
            if (!self.route->free_space) return std::nullopt;
            return SharedSpace{self.route->free_space};
          },
          "Where manoeuvres may go. None: on the road.")
      .def_prop_ro(
          "has_line", [](const SharedRoute& self) { return self.route->has_line(); },
          "False for a route `across`, whose points are only a stand-in.");
}

void bind_route_rules(nb::class_<SharedRoute>& route_class) {
  route_class
      .def_prop_ro(
          "stop_lines",
          [](const SharedRoute& self) {
            StopLines lines;
            for (const auto& [s, id] : self.route->stop_lines)
              lines.emplace_back(s, id == StopLine::kStopSign ? std::nullopt : std::optional(id));
            return lines;
          },
          "(s, a traffic light's id), or (s, None) for a stop sign.")
      .def_prop_ro(
          "junctions", [](const SharedRoute& self) { return junctions_of(*self.route); },
          "Where it meets other lanes, or turns off. In order.")
      .def_prop_ro(
          "crossings", [](const SharedRoute& self) { return crossings_of(*self.route); },
          "The pedestrian crossings that it passes over.")
      .def_prop_ro(
          "lane_changes", [](const SharedRoute& self) { return lane_changes_of(*self.route); },
          "Those that it needs.")
      .def_prop_ro(
          "passenger_stops",
          [](const SharedRoute& self) { return passenger_stops_of(*self.route); },
          "Where it pulls in.");
}

void bind_route_queries(nb::class_<SharedRoute>& route_class) {
  route_class
      .def_prop_ro(
          "length", [](const SharedRoute& self) { return self.route->line.length(); }, "Metres.")
      .def_prop_ro(
          "notes", [](const SharedRoute& self) { return texts_of(self.notes); },
          "What was dropped, bridged or assumed in laying it.")
      .def_prop_ro(
          "points",
          [](const SharedRoute& self) {
            return table_of(sampled(
                self, [](const Route& route, double s) { return route.line.at(s).position; }));
          },
          "(N, 2): the line, at even steps of at most a metre.")
      .def_prop_ro(
          "widths",
          [](const SharedRoute& self) {
            return table_of(sampled(self, [](const Route& route, double s) {
              return std::array{route.edges_at(s).high, -route.edges_at(s).low};
            }));
          },
          "(N, 2): the road to the left and to the right of each of `points`, m.")
      .def_prop_ro(
          "speed_limits",
          [](const SharedRoute& self) {
            return vector_of(sampled(self, [](const Route& route, double s) {
              return route.section_at(s).speed_limit;
            }));
          },
          "(N,): at each of `points`, m/s. Infinite where there is none.")
      .def(
          "project",
          [](const SharedRoute& self, double x, double y, double yaw) {
            if (!std::isfinite(x + y + yaw)) throw InputError("project: the pose is not finite");
            const FrenetPoint place = self.route->line.project_anywhere({{x, y}, yaw});
            return std::pair{place.s, place.d};
          },
          "x"_a, "y"_a, "yaw"_a = 0.0,
          "(s, d): metres along the line and to its left. `yaw` decides where it crosses itself.")
      .def(
          "pose_at",
          [](const SharedRoute& self, double s, double d) {
            const LinePoint point = self.route->line.at(s);
            return std::tuple{point.beside(d).x, point.beside(d).y, point.heading};
          },
          "s"_a, "d"_a = 0.0, "(x, y, yaw). Past its ends, an open line runs straight on.");
}

}  // namespace

SharedRoute first_route_of(Scenario scenario) {
  return {std::make_shared<Route>(std::move(scenario.tasks.front().route)),
          std::move(scenario.notes)};
}

OccupancyGrid grid_from(nb::handle grid) {
  expect(grid, "Grid");
  const nb::object free = checked("cells", grid.attr("free"), "free");
  const auto origin =
      rows_in<Pose2>(checked("finite", grid.attr("origin"), "origin", nb::make_tuple(3)));
  const double resolution = number_in(grid, "resolution");
  if (!Interval{1e-3, 10.0}.contains(resolution))
    throw InputError(fmt::format("resolution: {} is outside 0.001 to 10 m", resolution));
  const nb::object shape = free.attr("shape");
  return {Frame2::at(origin[0]), resolution, nb::cast<int>(shape[1]), nb::cast<int>(shape[0]),
          rows_in<std::uint8_t>(free)};
}

RouteOptions route_options_from(const nb::kwargs& keywords, const Config* config) {
  const nb::object left = keywords.attr("copy")();
  const auto take = [&](const char* name) {
    const nb::object value = left.attr("pop")(name, nb::none());
    return value.is_none() ? std::string() : string_from(value);
  };
  const auto take_place = [&](const char* name) {
    return place_from(left.attr("pop")(name, nb::none()), name);
  };
  RouteOptions options{take("columns"),
                       take("speed_unit"),
                       take("angle_unit"),
                       nb::cast<double>(nb::float_(left.attr("pop")("width", 0.0))),
                       take_place("start"),
                       take_place("goal"),
                       take("map"),
                       take_place("goal_tolerance"),
                       Config::or_default(config).values().pilot.planning.freespace,
                       via_from(left.attr("pop")("via", nb::none()))};
  if (const nb::object laps = left.attr("pop")("laps", nb::none());
      !laps.is_none() && !nb::try_cast(laps, options.laps.emplace()))
    wrong_type("laps", "a whole number", laps);
  if (nb::len(left) > 0) {
    throw nb::type_error(
        fmt::format("no route option is called '{}'", string_from(*left.begin())).c_str());
  }
  return options;
}

void bind_route(nb::module_& module) {
  nb::class_<SharedRoute> route_class(
      module, "Route",
      "Where to drive: a line, the road around it and its rules. It never changes.");
  route_class
      .def(
          "__init__",
          [](SharedRoute* self, const ArrayLike& points, int lanes, double lane_width, int lane,
             std::optional<double> speed_limit, const StopLines& stop_lines, bool mapped) {
            new (self) SharedRoute(
                exact_route(points, lanes, lane_width, lane, speed_limit, stop_lines, mapped));
          },
          "points"_a, nb::kw_only(), "lanes"_a = 1, "lane_width"_a = 3.5, "lane"_a = 0,
          "speed_limit"_a = nb::none(), "stop_lines"_a = nb::tuple(), "mapped"_a = true,
          "A spline through exactly these (N, 2) points, down the middle of lane `lane`, counted\n"
          "from 0 on the right. A stop line is (s, a traffic light's id), or (s, None) for a "
          "sign.\n"
          "If not `mapped`, the edges are only a bound, and lidar must find the real ones.")
      .def_static(
          "from_waypoints", &from_waypoints, "points"_a, "config"_a = nb::none(), nb::kw_only(),
          "widths"_a = nb::none(), "speed_limits"_a = nb::none(), "grid"_a = nb::none(),
          "mapped"_a = true,
          "A line that the vehicle can drive near (N, 2) points, which may be a noisy log.\n\n"
          "`widths` is the road's width, one for each point, or (N, 2) to the left and right.\n"
          "`speed_limits` is one for all or one for each. `grid` gives the drivable ground.\n"
          "Without widths or a grid, or if not `mapped`, lidar must find the road's real edges.")
      .def_static(
          "from_grid", &from_grid, "grid"_a, "config"_a = nb::none(), nb::kw_only(), "start"_a,
          "goal"_a = nb::none(), "goal_tolerance"_a = nb::none(),
          "A way over free ground from (x, y, yaw) to (x, y[, yaw]), or to the farthest place.\n"
          "`goal_tolerance` is metres, or (metres, radians).")
      .def_static("from_file", &from_file, "path"_a, "config"_a = nb::none(), "options"_a,
                  "From a table, GPX, GeoJSON, or a Lanelet2 or ROS map. The options are `wayfield "
                  "drive`'s:\n"
                  "columns, speed_unit, angle_unit, width, start, goal, goal_tolerance, via, laps "
                  "and map.\n"
                  "The ends and the tolerance may be numbers.");
  bind_route_goals(route_class);
  bind_route_queries(route_class);
  bind_route_rules(route_class);
}

}  // namespace wayfield::python
