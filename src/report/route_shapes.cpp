#include "report/route_shapes.hpp"

#include <algorithm>

namespace wayfield {
namespace {

/// Every half metre, or more sparsely on a stretch of over 20 km.
std::vector<double> stations_on(Interval stretch) {
  const int pieces = static_cast<int>(std::clamp(2.0 * stretch.width(), 1.0, 40000.0));
  std::vector<double> stations(pieces + 1);
  for (int i = 0; i <= pieces; ++i) stations[i] = mix(stretch.low, stretch.high, 1.0 * i / pieces);
  return stations;
}

Polygon goal_strip(const Route& route, const Goal& goal) {
  constexpr double kOpenEndLength = 6.0;  // Shown of a goal that is "anywhere past here".
  const double end = goal.s.bounded() ? std::min(goal.s.high, route.line.length()) : 0.0;
  const double shown_end = end > goal.s.low ? end : goal.s.low + kOpenEndLength;
  Polygon strip;
  Polyline left;
  for (const double s : stations_on({goal.s.low, shown_end})) {
    const Interval across = route.edges_at(s);
    strip.push_back(route.line.to_world({s, across.low}));
    left.push_back(route.line.to_world({s, across.high}));
  }
  strip.insert(strip.end(), left.rbegin(), left.rend());
  return strip;
}

}  // namespace

Polyline route_path(const Route& route) {
  Polyline path;
  if (!route.has_line()) return path;
  for (const double s : stations_on({0.0, route.line.length()})) {
    path.push_back(route.line.at(s).position);
  }
  return path;
}

std::vector<Polygon> goal_areas(const Route& route) {
  std::vector<Polygon> areas;
  for (const Goal& goal : route.goals) {
    areas.insert(areas.end(), goal.areas.begin(), goal.areas.end());
    if (goal.areas.empty() && goal.names_place()) areas.push_back(goal_strip(route, goal));
  }
  return areas;
}

std::vector<Polygon> goal_pose_marks(const Route& route, const ConvexPolygon& footprint) {
  if (!route.goal_pose) return {};
  const Frame2 goal = Frame2::at(route.goal_pose->pose);
  const ConvexPolygon body = footprint.placed(goal);
  const double front = footprint.extent({1.0, 0.0}).high;
  const double side = 0.6 * footprint.extent({0.0, 1.0}).high;
  return {{body.begin(), body.end()},
          {goal.to_world({0.8 * front, 0.0}), goal.to_world({0.3 * front, side}),
           goal.to_world({0.3 * front, -side})}};
}

std::vector<Polyline> stop_line_segments(const Route& route) {
  std::vector<Polyline> segments;
  for (const StopLine& stop : route.stop_lines) {
    const Interval across = route.edges_at(stop.s);
    segments.push_back(
        {route.line.to_world({stop.s, across.low}), route.line.to_world({stop.s, across.high})});
  }
  return segments;
}

std::vector<Polygon> crossing_stripes(const Route& route) {
  std::vector<Polygon> stripes;
  for (const RouteCrossing& passed : route.crossings) {
    const Crossing& crossing = passed.crossing;
    const Vec2 across = crossing.to - crossing.from;
    const int count = static_cast<int>(std::clamp(norm(across), 4.0, 60.0));
    const ConvexPolygon stripe =
        ConvexPolygon::rectangle(0.5 * norm(across) / count, crossing.width);
    for (int i = 0; i < count; ++i) {
      const Pose2 middle{mix(crossing.from, crossing.to, (i + 0.5) / count), angle_of(across)};
      const ConvexPolygon placed = stripe.placed(Frame2::at(middle));
      stripes.emplace_back(placed.begin(), placed.end());
    }
  }
  return stripes;
}

std::vector<Polyline> route_view(const Route& route, std::span<const Pose2> path) {
  const std::size_t stride = path.size() / 200 + 1;
  std::vector<Polyline> view(3);
  FrenetPoint place = route.line.project_anywhere(path.front());
  for (std::size_t i = 0; i < path.size(); ++i) {
    place = route.line.project(path[i].position, place.s);
    if (i % stride != 0 && i + 1 < path.size()) continue;
    const Interval across = route.edges_at(place.s);
    view[0].push_back({place.s, place.d});
    view[1].push_back({place.s, across.low});
    view[2].push_back({place.s, across.high});
  }
  return view;
}

}  // namespace wayfield
