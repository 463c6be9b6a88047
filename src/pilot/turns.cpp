#include "pilot/turns.hpp"

#include "road/lane_trace.hpp"
#include "road/lane_under.hpp"

namespace wayfield {
namespace {

/// Whether lanelet `first` is part of a small one-way ring that runs round the way traffic does.
bool is_on_roundabout(const LaneMap& map, int first) {
  constexpr double kLongestRing = 320.0;  // m
  constexpr double kLongestChord = 30.0;  // m
  constexpr int kMostLanelets = 64;
  const double inward = map.features().keeps_left ? -1.0 : 1.0;
  const auto bearing = [&](int index) { return inward * map.turn(index); };
  double length = 0.0;
  for (int count = 0, index = first; count < kMostLanelets && length < kLongestRing; ++count) {
    const Lanelet& lanelet = map[index];
    if (lanelet.successors.empty() || lanelet.left_neighbour.oncoming ||
        lanelet.right_neighbour.oncoming)
      return false;
    const bool is_street = map.length(index) > kLongestChord && std::abs(map.turn(index)) < 0.3;
    if (is_street) return false;
    length += map.length(index);
    index = std::ranges::max(lanelet.successors, {}, bearing);
    if (index == first) return true;
  }
  return false;
}

/// Where the line is on a roundabout's lanelet at `s`, if it is.
std::optional<LanePlace> place_in_roundabout(const Route& route, double s) {
  if (!route.map) return std::nullopt;
  const LinePoint point = route.line.at(s);
  const std::optional<LanePlace> place = lanelet_under(*route.map, point.position, point.tangent);
  return place && is_on_roundabout(*route.map, place->lanelet) ? place : std::nullopt;
}

/// A roundabout's entry and exits may all be one junction, so the exit is found from the ring.
std::optional<IndicatedTurn> turn_in(const Route& route, const Junction& junction,
                                     double earliest) {
  constexpr double kLeastTurn = 0.5;    // rad
  constexpr double kStride = 2.0;       // m
  constexpr double kParting = 6.0;      // m past a fork, within which either way fits the line.
  constexpr double kExitLength = 12.0;  // m
  const int strides = static_cast<int>(junction.s.width() / kStride) + 2;
  for (int i = 0; i <= strides; ++i) {
    const double s = junction.s.high + (1 - i) * kStride;
    if (!place_in_roundabout(route, s)) continue;
    if (i == 0) return std::nullopt;
    const std::optional<LanePlace> before = place_in_roundabout(route, s - kParting);
    const double begins = before ? s - kParting - before->s : earliest;
    return IndicatedTurn{{s, std::min(s + kExitLength, junction.s.high + kStride)},
                         std::max(begins, earliest),
                         keeps_left(route) ? 1 : -1};
  }
  if (std::abs(junction.turn) < kLeastTurn) return std::nullopt;
  return IndicatedTurn{junction.s, earliest, junction.turn > 0.0 ? 1 : -1};
}

}  // namespace

std::vector<IndicatedTurn> indicated_turns(const Route& route) {
  std::vector<IndicatedTurn> turns;
  double earliest = -kInfinity;
  for (const Junction& junction : route.junctions) {
    if (!junction.forks && junction.conflicts.empty()) continue;
    if (const std::optional<IndicatedTurn> turn = turn_in(route, junction, earliest))
      turns.push_back(*turn);
    earliest = junction.s.middle();
  }
  return turns;
}

}  // namespace wayfield
