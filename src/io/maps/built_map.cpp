// What a map that was built in code leaves unsaid, and the mistakes that are easily made in one.

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "geometry/polyline.hpp"
#include "io/maps/lane_names.hpp"
#include "io/maps/map_file.hpp"
#include "road/lane_row.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {
namespace {

InputError mistake_in(const Lanelet& lanelet, std::string_view cause) {
  return InputError(fmt::format("lanelet {}: {}", label_of(lanelet), cause));
}

Vec2 beginning_of(const Lanelet& lanelet) { return mix(lanelet.left[0], lanelet.right[0], 0.5); }
Vec2 end_of(const Lanelet& lanelet) { return mix(lanelet.left.back(), lanelet.right.back(), 0.5); }

void check_shape(const std::vector<Lanelet>& lanelets, const Lanelet& lanelet) {
  constexpr double kWidestGap = 1.0;  // m
  if (!(lanelet.speed_limit > 0.0)) throw mistake_in(lanelet, "its speed limit must be above 0");
  if (signed_area(lanelet.outline()) < 0.0) {
    throw mistake_in(lanelet,
                     "its left bound lies on the right; both run in the direction of travel");
  }
  for (const int next : lanelet.successors) {
    const double gap = norm(beginning_of(lanelets[next]) - end_of(lanelet));
    if (gap > kWidestGap) {
      throw mistake_in(lanelet, fmt::format("its successor {} begins {:.1f} m from its end",
                                            label_of(lanelets[next]), gap));
    }
  }
}

/// Checks the neighbour on `side`, and makes lanelet `index` its neighbour in turn.
void pair_neighbours(std::vector<Lanelet>& lanelets, int index, int side) {
  constexpr double kFarthest = 10.0;  // m
  const Lanelet& lanelet = lanelets[index];
  const Lanelet::Neighbour next = neighbour_of(lanelet, side);
  if (next.index < 0) return;
  Lanelet& other = lanelets[next.index];
  const Vec2 offset = (next.oncoming ? end_of(other) : beginning_of(other)) - beginning_of(lanelet);
  if (norm(offset) > kFarthest || side * dot(offset, lanelet.left[0] - lanelet.right[0]) <= 0.0) {
    throw mistake_in(
        lanelet,
        fmt::format("its neighbour {} does not {} beside its beginning, on the {}", label_of(other),
                    next.oncoming ? "end" : "begin", side == kLeft ? "left" : "right"));
  }
  Lanelet::Neighbour& back =
      (side == kLeft) == next.oncoming ? other.left_neighbour : other.right_neighbour;
  if (back.index < 0) back = {index, next.oncoming, next.may_enter};
}

void list_signals(LaneMapFile& map) {
  std::set<int> known;
  for (const MapSignal& signal : map.features.signals) known.insert(signal.id);
  const auto add = [&](int id, Vec2 position) {
    if (id != StopLine::kStopSign && known.insert(id).second)
      map.features.signals.push_back({id, std::to_string(id), -1, position});
  };
  for (const Lanelet& lanelet : map.lanelets) {
    for (const Lanelet::Stop& stop : lanelet.stops) add(stop.signal_id, stop.position);
  }
  for (const Crossing& crossing : map.features.crossings)
    add(crossing.signal_id.value_or(StopLine::kStopSign), crossing.from);
}

}  // namespace

LaneMapFile completed_map(std::vector<Lanelet> lanelets, MapFeatures features) {
  const bool has_ids =
      std::ranges::any_of(lanelets, [](const Lanelet& one) { return one.id != 0; });
  std::set<std::string> names;
  for (int i = 0; i < std::ssize(lanelets); ++i) {
    if (!has_ids) lanelets[i].id = i;
    if (!lanelets[i].name.empty() && !names.insert(lanelets[i].name).second)
      throw mistake_in(lanelets[i], "a second one has this name");
  }
  check_lanelets(lanelets);
  LaneMapFile map{std::move(lanelets), std::move(features)};
  for (int i = 0; i < std::ssize(map.lanelets); ++i) {
    Lanelet& lanelet = map.lanelets[i];
    check_shape(map.lanelets, lanelet);
    for (const int side : {kLeft, kRight}) pair_neighbours(map.lanelets, i, side);
    if (lanelet.sign == Lanelet::Sign::kAllWayStop && lanelet.stops.empty())
      lanelet.stops.push_back({lanelet.wait_line.value_or(end_of(lanelet))});
  }
  for (int i = 0; i < std::ssize(map.lanelets); ++i) {
    const Lanelet& lanelet = map.lanelets[i];
    if (lanelet.left_neighbour.index > (lanelet.left_neighbour.oncoming ? i : -1))
      map.markings.push_back(lanelet.left);
    if (lanelet.right_neighbour.oncoming && lanelet.right_neighbour.index > i)
      map.markings.push_back(lanelet.right);
  }
  list_signals(map);
  return map;
}

}  // namespace wayfield::routes
