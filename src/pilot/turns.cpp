#include "pilot/turns.hpp"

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

bool is_in_roundabout(const Route& route, double s) {
  if (!route.map) return false;
  const LinePoint point = route.line.at(s);
  const std::optional<LanePlace> place = lanelet_under(*route.map, point.position, point.tangent);
  return place && is_on_roundabout(*route.map, place->lanelet);
}

int side_indicated(const Route& route, const Junction& junction) {
  constexpr double kLeastTurn = 0.5;  // rad
  constexpr double kOutside = 1.0;    // m
  if (is_in_roundabout(route, junction.s.high + kOutside)) return 0;
  if (is_in_roundabout(route, junction.s.low - kOutside))
    return route.map->features().keeps_left ? 1 : -1;
  if (std::abs(junction.turn) < kLeastTurn) return 0;
  return junction.turn > 0.0 ? 1 : -1;
}

}  // namespace

std::vector<IndicatedTurn> indicated_turns(const Route& route) {
  std::vector<IndicatedTurn> turns;
  double earliest = -kInfinity;
  for (const Junction& junction : route.junctions) {
    if (!junction.forks && junction.conflicts.empty()) continue;
    if (const int side = side_indicated(route, junction); side != 0)
      turns.push_back({junction.s, earliest, side});
    earliest = junction.s.middle();
  }
  return turns;
}

}  // namespace wayfield
