#include "road/lane_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <queue>
#include <unordered_set>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "road/change_room.hpp"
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
  int changes = 0;     ///< Lane changes in a row.
  double room = 0.0;   ///< That those have before `entry`, m.
  int via = 0;         ///< How many of the request's have been passed.
  bool halts = false;  ///< At `entry`, on its parent's lanelet.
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
  if (map[index].off_limits) return kInfinity;
  return !map[index].for_cars || too_tight(map, index) ? kUnfitCost : 0.0;
}

/// What a trip pays for turning round within a few lanes' widths, on the link from `from` that
/// begins with `first`. That may take a manoeuvre, or be impossible.
double turning_round_cost(const LaneMap& map, const RouteRequest& request, int from, int first) {
  constexpr double kTurningRoundCost = 3000.0;
  if (!is_trip(request) || map[from].junction >= 0 || map[first].junction < 0) return 0.0;
  int to = first;
  for (int i = 0; i < 2 && map[to].junction >= 0 && !map[to].successors.empty(); ++i)
    to = map[to].successors[0];
  const LanePoint in = map.at(from, map.length(from));
  const LanePoint out = map.at(to, 0.0);
  const double apart = std::abs(cross(in.tangent, out.position - in.position));
  const double needed = 2.0 / request.body.max_curvature + request.body.length;
  return dot(in.tangent, out.tangent) < -0.8 && apart < needed ? kTurningRoundCost : 0.0;
}

std::vector<Label> start_labels(const LaneMap& map, const RouteRequest& request) {
  constexpr double kFarthest = 100.0;  // m
  const Pose2& start = request.start;
  const std::vector<bool> closed = closed_but_for(map, request, request.start_lanelets);
  std::vector<LanePlace> places(map.size());
  std::vector<Label> labels;
  for (const double reach : {kLaneReach, kFarthest}) {
    for (const LanePlace& place : map.near(start.position, reach, places)) {
      if (!among(request.start_lanelets, place.lanelet) || closed[place.lanelet] ||
          map[place.lanelet].off_limits)
        continue;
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

double cramping(double room, double wanted) { return square(std::max(1.0 - room / wanted, 0.0)); }

/// What a trip pays for `changes` in a row on `lanelet`, beyond those with all the room they want.
double squeeze_cost(const Lanelet& lanelet, const RouteRequest& request, int changes, double room) {
  constexpr double kToFindGap = 8.0;  // s for each lane
  constexpr double kToSteer = 2.5;    // s
  if (changes == 0) return 0.0;
  const double speed = trip_speed(lanelet, request);
  const double least = 5.0 * request.body.length;
  return changes * kChangeCost *
         (10.0 * cramping(room / changes, std::max(kToFindGap * speed, 2.0 * least)) +
          150.0 * cramping(room / changes, std::max(kToSteer * speed, least)));
}

/// How far before the entry of label `last` its lane has had the one on `side` open beside it.
double room_behind(const LaneMap& map, const std::vector<Label>& labels, int last, int side) {
  constexpr double kPlenty = 1000.0;  // m
  double room = 0.0;
  for (const Label* label = &labels[last]; room < kPlenty; label = &labels[label->parent]) {
    if (label->parent < 0 || label->halts || label->step.side != 0) break;
    const Label& before = labels[label->parent];
    const int index = before.step.lanelet;
    const int beside = lane_beside(map, index, side);
    if (beside < 0 || before.changes > 0 || !neighbour_of(map[index], side).may_enter ||
        std::ranges::count(map[beside].successors, lane_beside(map, label->step.lanelet, side)) ==
            0)
      break;
    const Interval clear = clear_of_junctions(map, index, side);
    if (clear.high < 1.0) break;
    room += map.length(index) - std::max(before.entry, clear.low * map.length(index));
    if (clear.low > 0.0) break;
  }
  return room;
}

/// Label `current`, after a lane change to `side`. The room of a trip's ends with the lanelet; it
/// pays for less where it halts or ends.
Label changed(const LaneMap& map, const RouteRequest& request, const std::vector<Label>& labels,
              int current, int side, double change_cost) {
  const Label& here = labels[current];
  const int index = here.step.lanelet;
  const int next = lane_beside(map, index, side);
  const double length = map.length(index);
  const double rest = length - here.entry;
  Label label{{next, side},  here.entry / length * map.length(next),
              here.distance, here.cost + unfit_cost(map, next),
              current,       here.changes + 1,
              here.room,     here.via};
  if (!is_trip(request)) {
    constexpr double kEasyRoom = 20.0;  // m for each lane
    label.cost += change_cost * (1.0 + 5.0 * cramping(rest, kEasyRoom * label.changes));
    return label;
  }
  const Interval clear =
      clear_of_junctions(map, index, side).intersection({here.entry / length, 1.0});
  if (here.changes == 0) {
    label.room = std::max(clear.width(), 0.0) * length - rest +
                 (clear.low == 0.0 ? room_behind(map, labels, current, side) : 0.0);
  }
  label.cost += change_cost + squeeze_cost(map[index], request, label.changes, label.room + rest) -
                squeeze_cost(map[index], request, here.changes, label.room + rest);
  return label;
}

/// Of driving from the label's entry to `s` on its lanelet, with its lane changes done by then.
double cost_up_to(const LaneMap& map, const RouteRequest& request, const Label& label, double s) {
  constexpr double kOuterLaneCost = 0.07;  // So a run of 300 m pays for two changes.
  const int index = label.step.lanelet;
  const double way = std::max(s - label.entry, 0.0);
  if (!is_trip(request)) return way;
  const auto squeeze = [&](double room) {
    return squeeze_cost(map[index], request, label.changes, std::max(label.room + room, 0.0));
  };
  return way * (1.0 + kOuterLaneCost * lanes_to_kerb(map, index)) +
         std::max(squeeze(way) - squeeze(map.length(index) - label.entry), 0.0);
}

/// Label `current` at the stop that it has to make next, if that lies ahead on its lanelet.
std::optional<Label> halted(const LaneMap& map, const RouteRequest& request, const Label& here,
                            int current) {
  if (here.via == std::ssize(request.via)) return std::nullopt;
  const RouteVia& via = request.via[here.via];
  const int index = here.step.lanelet;
  if (!via.stop || std::ranges::count(via.lanelets, index) == 0) return std::nullopt;
  const double s = std::clamp(foot_on(map, index, *via.stop).s, 0.0, map.length(index));
  if (s < here.entry - 0.5) return std::nullopt;
  return Label{.step = {index},
               .entry = s,
               .distance = here.distance + s - here.entry,
               .cost = here.cost + cost_up_to(map, request, here, s),
               .parent = current,
               .via = here.via + 1,
               .halts = true};
}

/// Dijkstra's search. `pass(label)` is the cost of driving on to the end of its lanelet, and
/// `finish(label)` that of ending there. Returns the labels of the cheapest way; none if all costs
/// are infinite. It leaves a `closed` lanelet only if it has started there.
template <class Pass, class Finish>
std::vector<Label> cheapest_way(const LaneMap& map, const RouteRequest& request,
                                const std::vector<bool>& closed, const std::vector<Label>& starts,
                                double change_cost, Pass pass, Finish finish) {
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>
      open;
  std::vector<Label> labels;
  const auto reach = [&](Label label) {
    if (!(label.cost < kInfinity)) return;
    while (label.via < std::ssize(request.via) && !request.via[label.via].stop &&
           std::ranges::count(request.via[label.via].lanelets, label.step.lanelet) > 0)
      ++label.via;
    open.emplace(label.cost, labels.size());
    labels.push_back(label);
  };
  for (const Label& start : starts) reach(start);
  // A lanelet that the start lies on or beside may be entered once more, from its beginning. On a
  // trip, what a lane change costs depends on those before it.
  const auto state_of = [&](const Label& label) {
    const int manner = is_trip(request) ? std::min(label.changes, 3) : 0;
    return 8 * (std::int64_t{label.via} * map.size() + label.step.lanelet) + 2 * manner +
           (label.entry > 0.0 ? 1 : 0);
  };
  std::unordered_set<std::int64_t> settled;
  std::pair best{kInfinity, -1};
  while (!open.empty() && open.top().first < best.first) {
    const int current = open.top().second;
    open.pop();
    const Label here = labels[current];
    const int index = here.step.lanelet;
    if (!settled.insert(state_of(here)).second) continue;
    if (here.via == std::ssize(request.via)) {
      if (const double total = here.cost + finish(here); total < best.first)
        best = {total, current};
    }
    if (const std::optional<Label> halt = halted(map, request, here, current)) reach(*halt);
    if (closed[index] && here.parent >= 0 && !here.halts) continue;

    for (const int next : map[index].successors) {
      reach({.step = {next},
             .distance = here.distance + map.length(index) - here.entry,
             .cost = here.cost + pass(here) + unfit_cost(map, next) +
                     turning_round_cost(map, request, index, next),
             .parent = current,
             .via = here.via});
    }
    for (const int side : {kLeft, kRight}) {
      if (side != -here.step.side && lane_beside(map, index, side) >= 0 &&
          neighbour_of(map[index], side).may_enter)
        reach(changed(map, request, labels, current, side, change_cost));
    }
  }
  std::vector<Label> way;
  for (int i = best.second; i >= 0; i = labels[i].parent) way.push_back(labels[i]);
  std::ranges::reverse(way);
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
                               const std::vector<Label>& starts, double distance,
                               double change_cost, double speed) {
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
  return cheapest_way(map, {}, closed, starts, change_cost, pass, finish);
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
    std::vector<int> choices;
    std::ranges::copy_if(map.predecessors(path.steps.front().lanelet), std::back_inserter(choices),
                         [&](int before) { return !map[before].off_limits; });
    if (choices.empty()) return;
    const int before = std::ranges::min(choices, {}, [&](int i) { return std::abs(map.turn(i)); });
    if (closed[before] || too_tight(map, before)) return;
    path.steps.insert(path.steps.begin(), {before});
    behind += map.length(before);
    ++path.start_step;
    if (path.arrival) ++path.arrival->step;
    for (LanePath::Halt& halt : path.halts) ++halt.step;
  }
}

}  // namespace

LanePath search_lanes(const LaneMap& map, const RouteRequest& request) {
  const std::vector<Label> starts = start_labels(map, request);
  const std::vector<bool> closed = closed_but_for(map, request, {});
  const std::vector<Target> targets = targets_of(map, request);
  std::vector<Label> way = cheapest_way(
      map, request, closed, starts, kChangeCost,
      [&](const Label& label) {
        return cost_up_to(map, request, label, map.length(label.step.lanelet));
      },
      [&](const Label& label) {
        const Target& target = targets[label.step.lanelet];
        if (target.cost == kInfinity || target.arrival.s.high + 0.5 < label.entry) return kInfinity;
        return target.cost + cost_up_to(map, request, label, target.arrival.s.middle());
      });

  LanePath path;
  double distance = request.distance;
  if (way.empty()) {
    way = natural_way(map, closed, starts, distance, 4.0 * kChangeCost, request.speed);
  } else {
    const Label last = way.back();
    const Target& target = targets[last.step.lanelet];
    path.arrival = target.arrival;
    path.arrival->step = way.size() - 1 - std::ranges::count(way, true, &Label::halts);
    path.arrival->cost = last.cost + cost_up_to(map, request, last, target.arrival.s.middle());
    distance =
        std::max(distance - last.distance, target.arrival.s.high - last.entry + request.beyond);
    const std::vector<Label> onward =
        natural_way(map, closed, {{last.step, last.entry}}, distance, kInfinity, 0.0);
    way.back().distance = 0.0;  // As `onward` counts it.
    way.insert(way.end(), onward.begin() + 1, onward.end());
  }
  auto via = request.via.begin();
  for (const Label& label : way) {
    if (label.halts) {
      via = std::find_if(via, request.via.end(),
                         [](const RouteVia& one) { return one.stop.has_value(); });
      path.halts.push_back({path.steps.size() - 1, label.entry, via++->wait});
    } else {
      path.steps.push_back(label.step);
    }
  }
  path.start_s = way.front().entry;
  const Label& end = way.back();
  run_on(map, closed, distance - (end.distance + map.length(end.step.lanelet) - end.entry),
         path.steps);
  reach_behind(map, closed, path);
  return path;
}

}  // namespace wayfield
