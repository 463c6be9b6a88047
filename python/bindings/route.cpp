#include "route.hpp"

#include <fmt/core.h>

#include "config.hpp"
#include "io/routes/parts.hpp"
#include "module.hpp"
#include "threads.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"
namespace wayfield::python {
namespace {

using PyGrid = Typed<"wayfield.values.Grid">;
using StopLines = std::vector<std::pair<double, std::optional<int>>>;

SharedRoute first_route_of(Scenario scenario) {
  return {std::make_shared<Route>(std::move(scenario.tasks.front().route)),
          std::move(scenario.notes)};
}

SharedRoute exact_route(const ArrayLike& points, int lanes, double lane_width, int lane,
                        std::optional<double> speed_limit, const StopLines& stop_lines,
                        bool mapped) {
  if (!(lane_width > 0.0 && lane_width <= 1000.0))
    throw InputError(fmt::format("lane_width: {} is not above 0 and up to 1000 m", lane_width));
  RoadSection section = RoadSection::with_lanes(lanes, lane_width, lane);
  section.speed_limit = speed_limit.value_or(kInfinity);
  if (!(section.speed_limit > 0.0)) throw InputError("speed_limit: must be above 0");
  const Polyline line = rows_from<Vec2>(points, "points");
  Route route = without_gil([&] { return Route(line, section); });
  route.mapped = mapped;
  for (const auto& [s, signal] : stop_lines) {
    if (!std::isfinite(s)) throw InputError("stop_lines: a distance is not finite");
    route.stop_lines.push_back({s, signal.value_or(StopLine::kStopSign)});
  }
  return {std::make_shared<Route>(std::move(route))};
}

SharedRoute from_file(const std::filesystem::path& path, const Config* config,
                      const nb::kwargs& keywords) {
  const RouteOptions options = route_options_from(keywords);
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
          "s"_a, "d"_a = 0.0, "(x, y, yaw). Past its ends, the line runs straight on.");
}

}  // namespace

RouteOptions route_options_from(const nb::kwargs& keywords) {
  const nb::object left = keywords.attr("copy")();
  const auto take = [&](const char* name) {
    const nb::object value = left.attr("pop")(name, nb::none());
    return value.is_none() ? std::string() : string_from(value);
  };
  RouteOptions options{
      take("columns"),    take("speed_unit"),
      take("angle_unit"), nb::cast<double>(nb::float_(left.attr("pop")("width", 0.0))),
      take("start"),      take("goal"),
      take("map")};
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
          "from_file", &from_file, "path"_a, "config"_a = nb::none(), "options"_a,
          "From a table, GPX, a Lanelet2 map or a ROS map. The options are `wayfield drive`'s:\n"
          "columns, speed_unit, angle_unit, width, start, goal and map.");
  bind_route_queries(route_class);
}

}  // namespace wayfield::python
