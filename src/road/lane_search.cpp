#include "road/lane_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "road/lane_row.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

// Costs are in metres of driving.
constexpr double kChangeCost = 10.0;
constexpr double kOffLaneCost = 60.0;     // per metre that the start or goal lies outside a lane
constexpr double kWrongWayCost = 1000.0;  // for a start or goal at right angles to its lane
constexpr double kUnfitCost = 500.0;      // for a lane that a car may not or cannot take
constexpr double kLaneReach = 6.0;        // m, from a start or goal to a lane that may serve it

/// A lanelet as it was reached.
struct Label {
  LanePath::Step step;
  double entry = 0.0;     ///< Where it is entered, m along it.
  double distance = 0.0;  ///< From the start to there.
  double cost = 0.0;
  int parent = -1;
  int changes = 0;  ///< Lane changes in a row.
};

/// A place on a lanelet that serves a goal.
struct Target {
  LanePath::Arrival arrival;

  double cost = kInfinity;
};

/// An empty list allows all.
bool among(const std::vector<int>& allowed, int index) {
  return allowed.empty() || std::ranges::count(allowed, index) > 0;
}

/// Whether each lanelet is closed, unless it is among the `excepted`.
std::vector<bool> closed_but_for(const LaneMap& map, const RouteRequest& request,
                                 const std::vector<int>& excepted) {
  std::vector<bool> closed(map.size());
  for (const int index : request.closed_lanelets) {
    if (index < 0 || index >= map.size())
      throw InputError(fmt::format("closed_lanelets: the map has no lanelet at index {}", index));
    closed[index] = std::ranges::count(excepted, index) == 0;
  }
  return closed;
}

bool too_tight(const LaneMap& map, int index) {
  constexpr double kTightestUTurn = 3.0;  // m of radius
  const double turn = std::abs(map.turn(index));
  return turn > 2.0 && map.length(index) < kTightestUTurn * turn;
}

double unfit_cost(const LaneMap& map, int index) {
  return !map[index].for_cars || too_tight(map, index) ? kUnfitCost : 0.0;
}

std::vector<Label> start_labels(const LaneMap& map, const RouteRequest& request) {
  constexpr double kFarthest = 100.0;  // m
  const Pose2& start = request.start;
  const std::vector<bool> closed = closed_but_for(map, request, request.start_lanelets);
  std::vector<LanePlace> places(map.size());
  std::vector<Label> labels;
  for (const double reach : {kLaneReach, kFarthest}) {
    for (const LanePlace& place : map.near(start.position, reach, places)) {
      if (!among(request.start_lanelets, place.lanelet) || closed[place.lanelet]) continue;
      const double s = std::clamp(place.s, 0.0, map.length(place.lanelet));
      const LanePoint lane = map.at(place.lanelet, s);
      const double outside =
          std::max(std::abs(place.d) - 0.5 * lane.width, 0.0) + std::abs(place.s - s);
      const double cost = kOffLaneCost * outside + 4.0 * square(place.d) +
                          unfit_cost(map, place.lanelet) +
                          kWrongWayCost * (1.0 - dot(lane.tangent, direction(start.yaw)));
      labels.push_back({{place.lanelet}, s, 0.0, cost});
    }
    if (!labels.empty()) break;
  }
  if (labels.empty()) {
    throw InputError(fmt::format("no lane is within {} m of the start at ({:.1f}, {:.1f})",
                                 kFarthest, start.position.x, start.position.y));
  }
  // However short the way from a lane that fits far worse, the vehicle is not on it.
  const double least = std::ranges::min(labels, {}, &Label::cost).cost;
  std::erase_if(labels,
                [&](const Label& label) { return label.cost > least + 0.5 * kWrongWayCost; });
  return labels;
}

/// How well lanelet `index` serves `area`, and the length of its centre line inside.
std::pair<Target, double> target_on(const LaneMap& map, int index, const Polygon& area,
                                    Interval yaw) {
  constexpr double kStep = 1.0;  // m
  const Box box = Box::around(area).grown(kLaneReach);
  Target target;
  Interval inside = Interval::none();
  if (!box.overlaps(Box::around(map[index].outline()))) return {target, 0.0};
  const Vec2 middle = centroid(area);
  const int count = static_cast<int>(std::ceil(map.length(index) / kStep));
  for (int i = 0; i < count; ++i) {
    const double s = (i + 0.5) * map.length(index) / count;
    const LanePoint lane = map.at(index, s);
    if (!box.contains(lane.position)) continue;
    const double outside = std::max(signed_distance(area, lane.position), 0.0);
    const double askew =
        yaw.bounded()
            ? std::abs(wrap_angle(angle_of(lane.tangent) - yaw.middle())) - 0.5 * yaw.width()
            : 0.0;
    const double cost = kOffLaneCost * outside + kWrongWayCost * square(std::max(askew, 0.0)) +
                        5.0 * norm(lane.position - middle);
    if (outside == 0.0 && askew <= 0.0) inside.include(s);
    if (outside < kLaneReach && cost < target.cost) target = {{.s = {s, s}}, cost};
  }
  if (inside.empty()) return {target, 0.0};
  return {{{.s = inside}, 0.0}, inside.width() + map.length(index) / count};
}

/// The best target on each lanelet. One that runs through an area beats one that clips it.
std::vector<Target> targets_of(const LaneMap& map, const RouteRequest& request) {
  constexpr double kClipCost = 100.0;
  const std::vector<Goal>& goals = request.goals;
  const std::vector<bool> closed = closed_but_for(map, request, request.goal_lanelets);
  std::vector<Target> best(map.size());
  for (int g = 0; g < std::ssize(goals); ++g) {
    for (int a = 0; a < std::ssize(goals[g].areas); ++a) {
      std::vector<std::pair<Target, double>> found(map.size());
      double longest = 1e-3;
      for (int i = 0; i < map.size(); ++i) {
        if (among(request.goal_lanelets, i) && !closed[i])
          found[i] = target_on(map, i, goals[g].areas[a], goals[g].yaw);
        longest = std::max(longest, found[i].second);
      }
      for (int i = 0; i < map.size(); ++i) {
        auto [target, overlap] = found[i];
        target.cost += kClipCost * (1.0 - overlap / longest);
        target.arrival.goal = g;
        target.arrival.area = a;
        if (target.cost < best[i].cost) best[i] = target;
      }
    }
  }
  return best;
}

/// Dijkstra's search. `pass(label)` is the cost of driving on to the end of its lanelet, and
/// `finish(label)` that of ending there. Returns the labels of the cheapest way; none if all costs
/// are infinite. It leaves a `closed` lanelet only if it has started there.
template <class Pass, class Finish>
std::vector<Label> cheapest_way(const LaneMap& map, const std::vector<bool>& closed,
                                std::vector<Label> labels, double change_cost, Pass pass,
                                Finish finish) {
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>
      open;
  for (int i = 0; i < std::ssize(labels); ++i) open.emplace(labels[i].cost, i);
  const auto reach = [&](const Label& label) {
    if (label.cost == kInfinity) return;
    open.emplace(label.cost, labels.size());
    labels.push_back(label);
  };
  // A lanelet that the start lies on or beside may be entered once more, from its beginning.
  std::vector<bool> settled(2 * map.size());
  std::pair best{kInfinity, -1};
  while (!open.empty() && open.top().first < best.first) {
    const int current = open.top().second;
    open.pop();
    const Label here = labels[current];
    const int index = here.step.lanelet;
    const int state = 2 * index + (here.entry > 0.0 ? 1 : 0);
    if (settled[state]) continue;
    settled[state] = true;
    if (const double total = here.cost + finish(here); total < best.first) best = {total, current};
    if (closed[index] && here.parent >= 0) continue;

    const double rest = map.length(index) - here.entry;
    for (const int next : map[index].successors) {
      reach({{next},
             0.0,
             here.distance + rest,
             here.cost + pass(here) + unfit_cost(map, next),
             current});
    }
    for (const int side : {kLeft, kRight}) {
      const int next = lane_beside(map, index, side);
      if (next < 0 || !neighbour_of(map[index], side).may_enter) continue;
      constexpr double kEasyRoom = 20.0;  // m for each lane
      const double cramped = std::max(1.0 - rest / (kEasyRoom * (here.changes + 1)), 0.0);

      reach({{next, side},
             here.entry / map.length(index) * map.length(next),
             here.distance,
             here.cost + change_cost * (1.0 + 5.0 * square(cramped)) + unfit_cost(map, next),
             current,
             here.changes + 1});
    }
  }
  std::vector<Label> way;
  for (int i = best.second; i >= 0; i = labels[i].parent) way.insert(way.begin(), labels[i]);
  return way;
}

/// How much more than an easy acceleration the lanelet's bends take, after easy braking from
/// `speed` at the start, m/s^2.
double rashness(const LaneMap& map, const Label& label, double speed) {
  constexpr double kEasy = 3.0;
  double lateral = 0.0;
  for (int metre = 0; label.entry + metre < map.length(label.step.lanelet); ++metre) {
    const double squared_speed = square(speed) - 2.0 * kEasy * (label.distance + metre);
    if (squared_speed <= 0.0) break;
    const double curvature = map.at(label.step.lanelet, label.entry + metre).curvature;
    lateral = std::max(lateral, squared_speed * std::abs(curvature));
  }
  return std::max(lateral - kEasy, 0.0);
}

/// The straightest way that runs `distance` metres from the start. Its first metres matter most,
/// and a turn that cannot be slowed for from `speed` is avoided.
std::vector<Label> natural_way(const LaneMap& map, const std::vector<bool>& closed,
                               std::vector<Label> starts, double distance, double change_cost,
                               double speed) {
  constexpr double kTurnCost = 10.0;  // per radian
  constexpr double kShortCost = 400.0;
  distance = std::max(distance, 1e-3);  // Costs are shares of it.
  const auto reached = [&](const Label& label) {
    return label.distance + map.length(label.step.lanelet) - label.entry;
  };
  const auto pass = [&](const Label& label) {
    const double length = map.length(label.step.lanelet);
    const double turn = std::abs(map.turn(label.step.lanelet)) * (1.0 - label.entry / length);
    // A vehicle that is already turning should go on with it.
    const double nearness =
        label.entry > 0.0 ? 0.2 : std::max(1.0 - label.distance / distance, 0.0);
    return nearness * kTurnCost * turn * (1.0 + 10.0 * turn / std::max(length, 5.0)) +
           std::min(2.0 * square(rashness(map, label, speed)), 0.5 * kShortCost);
  };
  const auto finish = [&](const Label& label) {
    if (closed[label.step.lanelet] && label.parent >= 0) return kInfinity;
    return pass(label) + kShortCost * std::pow(std::max(1.0 - reached(label) / distance, 0.0), 3.0);
  };
  return cheapest_way(map, closed, std::move(starts), change_cost, pass, finish);
}

/// Goes on along the straightest successors, which the search has no reason to do near its end.
void run_on(const LaneMap& map, const std::vector<bool>& closed, double missing,
            std::vector<LanePath::Step>& steps) {
  for (int added = 0; missing > 0.0 && added < map.size(); ++added) {
    std::vector<int> choices = map[steps.back().lanelet].successors;
    std::erase_if(choices, [&](int next) { return closed[next] || unfit_cost(map, next) > 0.0; });
    if (choices.empty()) return;
    steps.push_back({std::ranges::min(choices, {}, [&](int i) { return std::abs(map.turn(i)); })});
    missing -= map.length(steps.back().lanelet);
  }
}

void reach_behind(const LaneMap& map, const std::vector<bool>& closed, LanePath& path) {
  for (double behind = path.start_s;
       behind < kRouteBehind && std::ssize(path.steps) < 2 * map.size();) {
    const std::span<const int> choices = map.predecessors(path.steps.front().lanelet);
    if (choices.empty()) return;
    const int before = std::ranges::min(choices, {}, [&](int i) { return std::abs(map.turn(i)); });
    if (closed[before] || too_tight(map, before)) return;
    path.steps.insert(path.steps.begin(), {before});
    behind += map.length(before);
    ++path.start_step;
    if (path.arrival) ++path.arrival->step;
  }
}

}  // namespace

LanePath search_lanes(const LaneMap& map, const RouteRequest& request) {
  const std::vector<Label> starts = start_labels(map, request);
  const std::vector<bool> closed = closed_but_for(map, request, {});
  const std::vector<Target> targets = targets_of(map, request);
  std::vector<Label> way = cheapest_way(
      map, closed, starts, kChangeCost,
      [&](const Label& label) { return map.length(label.step.lanelet) - label.entry; },
      [&](const Label& label) {
        const Target& target = targets[label.step.lanelet];
        if (target.cost == kInfinity || target.arrival.s.high + 0.5 < label.entry) return kInfinity;
        return target.cost + std::max(target.arrival.s.middle() - label.entry, 0.0);
      });

  LanePath path;
  double distance = request.distance;
  if (way.empty()) {
    way = natural_way(map, closed, starts, distance, 4.0 * kChangeCost, request.speed);
  } else {
    const Label last = way.back();
    const Target& target = targets[last.step.lanelet];
    path.arrival = target.arrival;
    path.arrival->step = way.size() - 1;
    path.arrival->cost = last.cost + target.arrival.s.middle() - last.entry;
    distance =
        std::max(distance - last.distance, target.arrival.s.high - last.entry + request.beyond);
    way.pop_back();
    for (const Label& label :
         natural_way(map, closed, {{last.step, last.entry}}, distance, kInfinity, 0.0)) {
      way.push_back(label);
    }
  }
  for (const Label& label : way) path.steps.push_back(label.step);
  path.start_s = way.front().entry;
  const Label& end = way.back();
  run_on(map, closed, distance - (end.distance + map.length(end.step.lanelet) - end.entry),
         path.steps);
  reach_behind(map, closed, path);
  return path;
}

}  // namespace wayfield
