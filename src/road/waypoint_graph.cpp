#include <algorithm>
#include <queue>

#include "road/waypoint_log.hpp"

namespace wayfield {
namespace {

/// Whether the last waypoint is about one step short of the first, and heads for it.
bool closes_lap(const std::vector<Waypoint>& waypoints) {
  const Polyline points = positions_of(waypoints);
  if (points.size() < 8) return false;
  const Vec2 gap = points.front() - points.back();
  if (gap == Vec2{}) return true;
  const Vec2 last_step = points.back() - points[points.size() - 2];
  return norm(gap) < 2.0 * usual_step(points) && dot(gap, last_step) > 0.0 &&
         dot(gap, points[1] - points[0]) > 0.0;
}

}  // namespace

WaypointGraph WaypointGraph::chain(std::vector<Waypoint> waypoints) {
  WaypointGraph graph{std::move(waypoints), {}};
  graph.successors.resize(graph.waypoints.size());
  for (int i = 1; i < std::ssize(graph.waypoints); ++i) graph.successors[i - 1] = {i};
  if (closes_lap(graph.waypoints)) graph.successors.back() = {0};
  return graph;
}

std::vector<Waypoint> WaypointGraph::way(int from, int to) const {
  using Arrival = std::tuple<double, int, int>;  // Distance, waypoint, and the one before it.
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> open;
  const auto leave = [&](int index, double distance) {
    for (const int next : successors[index]) {
      open.emplace(distance + norm(waypoints[next].position - waypoints[index].position), next,
                   index);
    }
  };
  std::vector<int> before(waypoints.size(), -1);
  for (leave(from, 0.0); !open.empty() && before[to] < 0;) {
    const auto [distance, index, previous] = open.top();
    open.pop();
    if (before[index] >= 0) continue;
    before[index] = previous;
    leave(index, distance);
  }
  if (before[to] < 0) return {};
  std::vector<Waypoint> result{waypoints[to]};
  for (int index = before[to]; index != from; index = before[index])
    result.push_back(waypoints[index]);
  result.push_back(waypoints[from]);
  std::ranges::reverse(result);
  return result;
}

}  // namespace wayfield
