#include <algorithm>

#include <fmt/core.h>
#include "io/scenario/parts.hpp"
#include "wayfield/road/route_builder.hpp"

namespace wayfield {
namespace {

constexpr double kRunOff = 10.0;         // m of true road beyond both ends of the line.
constexpr double kMostRoadPoints = 1e6;  // Of the line, and of each edge.
constexpr std::array<std::string_view, 7> kColourNames{
    "off", "green", "yellow", "red", "green_arrow", "flashing_yellow", "flashing_red"};

Polyline points_of_segments(const YamlNode& segments) {
  Polyline points{{0.0, 0.0}};
  double heading = 0.0;
  for (const YamlNode& segment : segments.items()) {
    segment.allow_only({"length", "radius"});
    const double length = segment.at("length").number({0.1, 1e5});
    const double radius = segment.number_or("radius", kInfinity);
    if (std::abs(radius) < 0.3)
      throw segment.error("a radius is at least 0.3 m, negative to the right");
    const int count = static_cast<int>(std::ceil(length / std::min(2.0, 0.2 * std::abs(radius))));
    const double turn = length / count / radius;
    const double chord = turn == 0.0 ? length / count : 2.0 * radius * std::sin(0.5 * turn);
    if (points.size() + count > kMostRoadPoints) throw segment.error("the road is too long");
    for (int i = 0; i < count; ++i, heading += turn) {
      points.push_back(points.back() + chord * direction(heading + 0.5 * turn));
    }
  }
  return points;
}

Polyline read_line(const YamlNode& road) {
  const auto length = road.find("length");
  const auto points = road.find("points");
  const auto segments = road.find("segments");
  if ((length ? 1 : 0) + (points ? 1 : 0) + (segments ? 1 : 0) != 1) {
    throw road.error("give one of 'length', 'points' and 'segments'");
  }
  if (length) return {{0.0, 0.0}, {length->number({1.0, 1e5}), 0.0}};
  return points ? points->points(2) : points_of_segments(*segments);
}

RoadSection read_section(const YamlNode& road) {
  RoadSection section;
  if (const auto width = road.find("width")) {
    if (road.find("lanes") || road.find("lane_width") || road.find("oncoming")) {
      throw width->error("a road has either a width or lanes");
    }
    section.edges = Interval{0.0, 0.0}.grown(0.5 * width->number({0.1, 200.0}));
  } else {
    const auto lanes = road.find("lanes");
    const auto oncoming = road.find("oncoming");
    const int own = lanes ? lanes->integer({1, RoadSection::kMaxLanes}) : 1;
    const int against = oncoming ? oncoming->integer({0.0, RoadSection::kMaxLanes - 1.0 * own}) : 0;
    section =
        RoadSection::with_lanes(own + against, road.number_or("lane_width", 3.5, {0.1, 20.0}));
    for (int i = own; i < own + against; ++i) section.lane_storage[i].oncoming = true;
  }
  section.speed_limit = road.number_or("speed_limit", kInfinity, {0.1, 120.0});
  return section;
}

/// Pairs in order of their first number.
Polyline read_profile(const YamlNode& road, std::string_view key, double most) {
  const auto node = road.find(key);
  if (!node) return {};
  Polyline profile = node->points(2);
  for (std::size_t i = 1; i < profile.size(); ++i) {
    if (profile[i].x <= profile[i - 1].x) throw node->error("the first numbers must rise");
  }
  if (std::ranges::any_of(profile, [&](Vec2 pair) { return std::abs(pair.y) > most; }))
    throw node->error(fmt::format("the second numbers must be within {} m of zero", most));
  return profile;
}

/// Straight between the pairs of `profile`, and `outside` beyond them.
double value_in(const Polyline& profile, double s, double outside) {
  if (profile.empty() || s < profile.front().x || s > profile.back().x) return outside;
  const auto next = std::ranges::lower_bound(profile.begin() + 1, profile.end(), s, {}, &Vec2::x);
  return mix(next[-1].y, next->y, (s - next[-1].x) / (next->x - next[-1].x));
}

/// At most `step` apart, and closer where chords would cut the edge at `offset` short.
std::vector<double> edge_stations(const ReferenceLine& line, double offset, double step) {
  constexpr double kSag = 0.01;    // m
  constexpr double kFinest = 0.1;  // Of `step`.
  const auto is_coarse = [&](double from, double to) {
    const auto edge_at = [&](double share) {
      return line.to_world({mix(from, to, share), offset});
    };
    const Vec2 middle = edge_at(0.5);
    return norm(middle - nearest_on_segment(middle, edge_at(0.0), edge_at(1.0))) > kSag;
  };
  const int count = static_cast<int>(std::ceil((line.length() + 2.0 * kRunOff) / step));
  std::vector<double> stations{-kRunOff};
  for (int i = 1; i <= count; ++i) {
    const double end = mix(-kRunOff, line.length() + kRunOff, 1.0 * i / count);
    while (stations.back() < end) {
      const double from = stations.back();
      double to = end;
      while (to - from > 2.0 * kFinest * step && is_coarse(from, to)) to = 0.5 * (from + to);
      stations.push_back(to);
    }
  }
  return stations;
}

/// Traces the true edge. Where it lies inside the mapped one, the strip between them becomes low
/// obstacles, which is how a detector would report it.
Polyline lay_edge(const ReferenceLine& line, const Polyline& profile, double mapped, double step,
                  double kerb_height, Scenario& scenario) {
  Polyline edge;
  FrenetPoint last{0.0, mapped};
  for (const double s : edge_stations(line, mapped, step)) {
    const FrenetPoint here{s, value_in(profile, s, mapped)};
    edge.push_back(line.to_world(here));
    const auto intrudes = [&](double d) {
      return (mapped - d) * std::copysign(1.0, mapped) > 0.01;
    };
    if (edge.size() > 1 && (intrudes(here.d) || intrudes(last.d))) {
      const Frame2 frame{edge.back()};
      std::array corners{line.to_world(last), edge.back(), line.to_world({s, mapped}),
                         line.to_world({last.s, mapped})};
      scenario.actors.push_back({.id = -1,
                                 .name = "moved kerb",
                                 .shape = ConvexPolygon::hull_of(corners).seen_from(frame),
                                 .top = kerb_height,
                                 .track = {{0.0, {frame.origin}}},
                                 .fixed = true});
    }
    last = here;
  }
  return edge;
}

void lay_surface(const YamlNode& road, const Route& route, Scenario& scenario) {
  const ReferenceLine& line = route.line;
  const RoadSection& section = route.sections.front();
  const double step = std::min(2.0, 0.3 * section.edges.width());
  if (line.length() / step > kMostRoadPoints)
    throw road.error(
        fmt::format("a road this narrow is at most {:.0f} km long", kMostRoadPoints * step / 1e3));
  constexpr double kHighestGround = 1e4;  // m
  const double height = road.number_or("kerb_height", 0.15, {0.0, 5.0});
  Polyline right = lay_edge(line, read_profile(road, "true_right_edge", limits::kRoadWidth),
                            section.edges.low, step, height, scenario);
  const Polyline left = lay_edge(line, read_profile(road, "true_left_edge", limits::kRoadWidth),
                                 section.edges.high, step, height, scenario);
  std::reverse(right.begin(), right.end());
  if (height > 0.0) scenario.landscape.kerbs = {{left, height}, {right, height}};
  scenario.landscape.profile = read_profile(road, "elevation", kHighestGround);

  Polygon outline = left;
  outline.insert(outline.end(), right.begin(), right.end());
  scenario.surface = {outline};
  outline.push_back(outline.front());
  scenario.road_edges = {outline};
  for (int i = 1; i < section.lane_count; ++i) {
    const double offset = section.lanes()[i].centre - 0.5 * section.lanes()[i].width;
    Polyline& marking = scenario.markings.emplace_back();
    for (int j = 0; j * step <= line.length(); ++j)
      marking.push_back(line.to_world({j * step, offset}));
  }
}

void read_signals(const YamlNode& road, Route& route, Scenario& scenario) {
  const Interval on_road{0.0, route.line.length()};
  for (const YamlNode& sign : road.items("stop_signs"))
    route.stop_lines.push_back({sign.number(on_road)});
  for (const YamlNode& node : road.items("lights")) {
    node.allow_only({"s", "phases"});
    const StopLine line{node.at("s").number(on_road), static_cast<int>(scenario.lights.size())};
    TrafficLight light{line.signal_id, route.line.to_world({line.s, route.edges_at(line.s).low})};
    for (const YamlNode& phase : node.at("phases").items(limits::kListItems)) {
      phase.allow_only({"colour", "duration"});
      light.phases.push_back({static_cast<SignalColour>(phase.at("colour").choice(kColourNames)),
                              phase.at("duration").number(kScenarioTimes)});
    }
    route.stop_lines.push_back(line);
    scenario.lights.push_back(light);
  }
  std::sort(route.stop_lines.begin(), route.stop_lines.end(),
            [](auto a, auto b) { return a.s < b.s; });
}

/// Runs `work`, whose errors do not name the file.
template <class Work>
void at_node(const YamlNode& node, Work work) {
  try {
    work();
  } catch (const InputError& error) {
    throw node.error(error.what());
  }
}

/// Give-ways, crossings and passenger stops, with the lane map that they need.
void read_town_rules(const YamlNode& road, const Polyline& points, Route& route) {
  if (!road.find("give_ways") && !road.find("crossings") && !road.find("passenger_stops")) return;
  const RoadSection& section = route.sections.front();
  const int oncoming = static_cast<int>(std::ranges::count(section.lanes(), true, &Lane::oncoming));
  std::optional<RouteBuilder> builder;
  at_node(road, [&] {
    builder.emplace(
        points, RoadLayout{.lanes = std::max(section.lane_count - oncoming, 1),
                           .oncoming = oncoming,
                           .lane_width = section.edges.width() / std::max(section.lane_count, 1)});
  });
  builder->speed_limit(0.0, section.speed_limit);
  for (const StopLine& line : route.stop_lines)
    line.signal_id == StopLine::kStopSign ? builder->stop_sign(line.s)
                                          : builder->light(line.s, line.signal_id);
  const Interval on_road{0.0, route.line.length()};
  for (const YamlNode& node : road.items("give_ways")) {
    node.allow_only({"s", "lane"});
    const double s = node.at("s").number(on_road);
    const Polyline lane = node.find("lane") ? node.at("lane").points(2) : Polyline{};
    at_node(node, [&] { builder->give_way(s, lane); });
  }
  for (const YamlNode& node : road.items("crossings")) {
    node.allow_only({"s", "width", "walkers_first"});
    builder->crossing(node.at("s").number(on_road), node.number_or("width", 4.0, {0.1, 100.0}),
                      !node.find("walkers_first") || node.at("walkers_first").flag());
  }
  for (const YamlNode& node : road.items("passenger_stops")) {
    node.allow_only({"s", "wait"});
    builder->passenger_stop(node.at("s").number(on_road),
                            node.at("wait").number({0.0, limits::kDuration}));
  }
  at_node(road, [&] {
    Route built = builder->build();
    built.sections = route.sections;
    route = std::move(built);
  });
}

}  // namespace

Route read_road(const YamlNode& road, Scenario& scenario) {
  road.allow_only({"length", "points", "segments", "lanes", "oncoming", "lane_width", "width",
                   "speed_limit", "kerb_height", "elevation", "true_right_edge", "true_left_edge",
                   "mapped", "stop_signs", "lights", "give_ways", "crossings", "passenger_stops"});
  const Polyline points = read_line(road);
  const RoadSection section = read_section(road);
  Route route;
  at_node(road, [&] { route = Route(points, section); });
  lay_surface(road, route, scenario);
  read_signals(road, route, scenario);
  read_town_rules(road, points, route);
  if (const auto mapped = road.find("mapped"); mapped && !mapped->flag()) {
    route.mapped = false;
    route.sections = {{section.edges.grown(section.edges.width()), section.speed_limit}};
  }
  return route;
}

std::optional<double> read_offset(const YamlNode& node, const Route& route) {
  const auto lane = node.find("lane");
  const auto offset = node.find("offset");
  if (lane && offset) throw offset->error("give either a lane or an offset");
  if (offset) return offset->number(kScenarioDistances);
  if (!lane) return std::nullopt;
  const std::span<const Lane> lanes = route.sections.front().lanes();
  if (lanes.empty()) throw lane->error("this road has no mapped lanes; give an offset");
  return lanes[lane->integer({0.0, lanes.size() - 1.0})].centre;
}

}  // namespace wayfield
