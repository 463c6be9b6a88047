#include "road/junctions/passages.hpp"

#include <algorithm>

#include "geometry/cell_index.hpp"
#include "road/junctions/approach.hpp"
#include "road/lane_row.hpp"

namespace wayfield {
namespace {

constexpr double kOwnWay = 0.35;  // rad. Ways whose turns differ by less are lanes of one road.

/// A part of a junction, with the map's number for that junction.
struct Passage {
  Junction junction;
  int number = -1;
};

/// Where the route's line is beside the place `s` of the leg's lanelet, or before or after the leg.
double on_route(const LaneMap& map, const Leg& leg, double s, const ReferenceLine& line) {
  const double inside = leg.own.clamp(s);
  const double share = (inside - leg.own.low) / std::max(leg.own.width(), 1e-9);
  const double hint = mix(leg.s.low, leg.s.high, share);
  return line.project(map.at(leg.lanelet, inside).position, hint).s + s - inside;
}

/// Of a lanelet, and of the rest of its way across a junction that the map names.
double turn_of_link(const LaneMap& map, int index) {
  double turn = map.turn(index);
  for (const int next : map[index].successors) {
    if (map[index].junction >= 0 && map[next].junction == map[index].junction)
      turn += map.turn(next);
  }
  return turn;
}

/// Whether the road of lanelet `from` leads anywhere else than `taken` does.
bool has_other_way(const LaneMap& map, int from, int taken) {
  for (const RowLane lane : row_of(map, from)) {
    if (lane.oncoming) continue;
    for (const int next : map[lane.index].successors) {
      if (map[next].for_cars &&
          std::abs(turn_of_link(map, next) - turn_of_link(map, taken)) > kOwnWay)
        return true;
    }
  }
  return false;
}

void add_passages(const LaneMap& map, const Leg* before, const Leg& leg, const ReferenceLine& line,
                  std::vector<Passage>& passages) {
  constexpr double kLongestFork = 40.0;  // m
  const int number = map[leg.lanelet].junction;
  const auto at = [&](double s) { return on_route(map, leg, s, line); };
  const bool forks =
      before != nullptr && leg.own.low == 0.0 && has_other_way(map, before->lanelet, leg.lanelet);
  const double length = map.length(leg.lanelet);
  if (number >= 0 || forks) {
    const double end = number >= 0 ? length : std::min(length, kLongestFork);
    passages.push_back({{.s = {at(0.0), at(end)}, .forks = forks}, number});
  }
  if (map.conflicts(leg.lanelet).empty()) return;
  const Approach approach(map, leg.lanelet);
  for (Conflict conflict : map.conflicts(leg.lanelet)) {
    if (!conflict.s.overlaps(leg.own)) continue;
    const double entry = at(approach.entry_before(conflict.s.low));
    conflict.s = {at(conflict.s.low), at(conflict.s.high)};
    conflict.s.include(conflict.s.low);
    conflict.line = std::min(at(conflict.line), conflict.s.low);
    passages.push_back(
        {{.s = {std::min(entry, conflict.line), conflict.s.high}, .conflicts = {conflict}},
         number});
  }
}

/// Joins those of one junction. They come in the order of their legs.
std::vector<Junction> joined(std::vector<Passage> passages) {
  constexpr double kJoint = 1.0;  // m
  const bool are_numbered =
      std::ranges::any_of(passages, [](const Passage& one) { return one.number >= 0; });
  if (!are_numbered)
    std::ranges::stable_sort(passages, {}, [](const Passage& one) { return one.junction.s.low; });
  std::vector<Junction> junctions;
  int number = -1;
  for (const Passage& passage : passages) {
    const Junction& part = passage.junction;
    if (junctions.empty() || passage.number != number ||
        part.s.low > junctions.back().s.high + kJoint) {
      junctions.push_back(part);
      number = passage.number;
      continue;
    }
    Junction& whole = junctions.back();
    // A line that was measured back from a later lanelet is less exact.
    whole.s.high = std::max(whole.s.high, part.s.high);
    whole.forks = whole.forks || part.forks;
    whole.conflicts.insert(whole.conflicts.end(), part.conflicts.begin(), part.conflicts.end());
  }
  return junctions;
}

/// The last light after `after`, at the junction's line or a little before it.
std::optional<int> light_of(const Junction& junction, double after,
                            std::span<const StopLine> lines) {
  constexpr double kFarthestLight = 30.0;  // m
  constexpr double kSameLine = 0.5;        // m
  const double first_zone =
      junction.conflicts.empty() ? junction.s.low : junction.conflicts[0].s.low;
  const Interval reach{std::max(junction.s.low - kFarthestLight, after + kSameLine),
                       std::min(first_zone + kSameLine, junction.s.high)};
  std::optional<int> light;
  for (const StopLine& line : lines) {
    const bool is_own = reach.contains(line.s) || std::abs(line.s - junction.s.low) < 0.05;
    if (line.signal_id != StopLine::kStopSign && is_own) light = line.signal_id;
  }
  return light;
}

}  // namespace

std::vector<Junction> junctions_along(const LaneMap& map, std::span<const Leg> legs,
                                      const Route& route) {
  std::vector<Passage> passages;
  for (std::size_t i = 0; i < legs.size(); ++i)
    add_passages(map, i > 0 ? &legs[i - 1] : nullptr, legs[i], route.line, passages);
  std::vector<Junction> junctions = joined(std::move(passages));
  double after = -kInfinity;
  for (Junction& junction : junctions) {
    junction.s.include(junction.s.low);
    std::ranges::stable_sort(junction.conflicts, {}, [](const Conflict& one) { return one.s.low; });
    for (Conflict& conflict : junction.conflicts) {
      conflict.line = std::max(conflict.line, junction.s.low);
      conflict.s = {std::max(conflict.s.low, conflict.line),
                    std::max(conflict.s.high, conflict.line)};
    }
    // The line is smoothed, so it begins a turn early and ends it late.
    const Interval bend = junction.s.grown(2.0);
    junction.turn = route.line.at(bend.high).heading - route.line.at(bend.low).heading;
    junction.signal_id = light_of(junction, after, route.stop_lines);
    after = junction.s.low;
  }
  std::erase_if(junctions, [](const Junction& junction) {
    return junction.conflicts.empty() && !junction.forks && !junction.signal_id &&
           std::abs(junction.turn) < 2.0 * kOwnWay;
  });
  return junctions;
}

std::vector<RouteCrossing> crossings_along(std::span<const Crossing> crossings,
                                           const ReferenceLine& line) {
  constexpr double kStride = 1.0;  // m
  if (crossings.empty()) return {};
  const int count = static_cast<int>(std::ceil(line.length() / kStride));
  const double stride = line.length() / count;
  std::vector<Box> boxes;
  boxes.reserve(count);
  for (int i = 0; i < count; ++i)
    boxes.push_back(Box::around(line.at(i * stride).position, line.at((i + 1) * stride).position));
  const CellIndex index(std::move(boxes), 10.0 * kStride);

  std::vector<RouteCrossing> passed;
  for (const Crossing& crossing : crossings) {
    const Frame2 frame{crossing.from, normalized(crossing.to - crossing.from)};
    const auto local = [&](double s) { return frame.to_local(line.at(s).position); };
    const Interval strip{0.0, norm(crossing.to - crossing.from)};
    // From the strip's axis, the line is followed to its side, or its end.
    const auto leaves = [&](double s, double step) {
      const auto is_on = [&](Vec2 point) {
        return std::abs(point.y) < 0.5 * crossing.width && strip.grown(kStride).contains(point.x);
      };
      while (is_on(local(s))) s += step;
      return s;
    };
    index.visit(Box::around(crossing.from, crossing.to), [&](int i) {
      const Vec2 a = local(i * stride);
      const Vec2 b = local((i + 1) * stride);
      if ((a.y > 0.0) == (b.y > 0.0)) return;
      const double share = a.y / (a.y - b.y);
      const double s = (i + share) * stride;
      if (strip.contains(mix(a.x, b.x, share)))
        passed.push_back({crossing, {leaves(s, -0.02), leaves(s, 0.02)}});
    });
  }
  std::ranges::stable_sort(passed, {}, [](const RouteCrossing& one) { return one.s.low; });
  return passed;
}

}  // namespace wayfield
