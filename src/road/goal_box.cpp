#include "road/goal_box.hpp"

#include <algorithm>

#include "geometry/cell_index.hpp"

namespace wayfield {
namespace {

/// The offsets at `s` that meet the goal's conditions on place and, on a parallel course, heading.
Interval goal_offsets(const Route& route, const Goal& goal, const std::vector<Box>& boxes, double s,
                      double heading_slack) {
  const LinePoint point = route.line.at(s);
  Interval best = Interval::none();
  if (goal.yaw.bounded() && std::abs(wrap_angle(point.heading - goal.yaw.middle())) >
                                0.5 * goal.yaw.width() + heading_slack) {
    return best;
  }
  const Interval road = route.edges_at(s);
  const Box cut = Box::around(point.beside(road.low), point.beside(road.high));
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    if (!boxes[i].overlaps(cut)) continue;
    const Interval chord =
        nearest_chord(goal.areas[i], {point.position, point.tangent}).intersection(road);
    if (!chord.empty() && chord.distance(0.0) < best.distance(0.0)) best = chord;
  }
  return best;
}

/// Length counts in full, width up to what a driver needs, and being beside the line counts
/// against.
double box_merit(double length, Interval d) {
  return length * std::min(d.width(), 1.0) * (1.0 + 0.05 * std::min(d.width(), 3.0)) /
         square(1.0 + 2.0 * d.grown(-std::min(0.3, 0.5 * d.width())).distance(0.0));
}

}  // namespace

Interval nearest_chord(const Polygon& area, const Frame2& frame) {
  std::vector<double> crossings;
  for (std::size_t i = 0, j = area.size() - 1; i < area.size(); j = i++) {
    const Vec2 a = frame.to_local(area[j]);
    const Vec2 b = frame.to_local(area[i]);
    if ((a.x > 0.0) != (b.x > 0.0)) crossings.push_back(mix(a.y, b.y, a.x / (a.x - b.x)));
  }
  std::ranges::sort(crossings);
  Interval best = Interval::none();
  for (std::size_t i = 1; i < crossings.size(); i += 2) {
    const Interval chord{crossings[i - 1], crossings[i]};
    if (chord.distance(0.0) < best.distance(0.0)) best = chord;
  }
  return best;
}

void fit_goal_box(const Route& route, double from, Goal& goal) {
  constexpr double kMargin = 0.02;            // m, for what lies between two cuts
  constexpr std::size_t kLongestBox = 10000;  // Cuts. It keeps the search linear.
  std::vector<Box> boxes;
  double size = 0.0;
  for (const Polygon& area : goal.areas) {
    boxes.push_back(Box::around(area));
    size = std::max({size, boxes.back().x.width(), boxes.back().y.width()});
  }
  if (boxes.empty()) return;
  const double step = std::clamp(size / 50.0, 0.1, 0.5);
  std::vector<Interval> offsets;
  // Where the line has about the goal's heading, or else anywhere but the wrong way round.
  for (const double slack : {0.1, 1.5}) {
    offsets.clear();
    for (int i = 0; from + i * step <= route.line.length(); ++i) {
      offsets.push_back(goal_offsets(route, goal, boxes, from + i * step, slack).grown(-kMargin));
    }
    if (std::ranges::count(offsets, false, &Interval::empty) > 1) break;
  }

  double best = 0.0;
  for (std::size_t first = 0; first < offsets.size(); ++first) {
    // A route that comes round to the area again is not meant to.
    if (offsets[first].empty() && best > 0.0 && goal.d.contains(0.0)) break;
    Interval d = offsets[first];
    for (std::size_t last = first + 1; last < std::min(offsets.size(), first + kLongestBox);
         ++last) {
      d = d.intersection(offsets[last]);
      if (d.empty()) break;
      const double merit = box_merit((last - first) * step, d);
      if (merit <= best) continue;
      best = merit;
      goal.s = {from + first * step, from + last * step};
      goal.d = d;
    }
  }
}

}  // namespace wayfield
