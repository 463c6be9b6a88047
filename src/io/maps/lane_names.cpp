#include "io/maps/lane_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/limits.hpp"
#include "road/lane_row.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {
namespace {

constexpr double kLaneSearchReach = 10.0;  // m

/// A SUMO lane's name is its edge's, and a number.
bool is_of_edge(const Lanelet& lanelet, std::string_view edge) {
  return !lanelet.name.empty() &&
         std::string_view(lanelet.name).substr(0, lanelet.name.rfind('_')) == edge;
}

/// The lanelet of that name; or else the lanes of that edge.
std::vector<int> lanelets_named(const LaneMap& map, std::string_view text) {
  std::vector<int> of_edge;
  std::vector<int> exact;
  for (int i = 0; i < map.size(); ++i) {
    if (map[i].off_limits) continue;
    if (is_of_edge(map[i], text)) of_edge.push_back(i);
    if (label_of(map[i]) == text) exact.push_back(i);
  }
  return exact.empty() ? of_edge : exact;
}

/// How far the point whose foot this is lies outside the lanelet.
double outside_of(const LaneMap& map, const LanePlace& foot) {
  return std::max(std::abs(foot.d) - 0.5 * map.at(foot.lanelet, foot.s).width,
                  Interval{0.0, map.length(foot.lanelet)}.distance(foot.s));
}

std::vector<LanePlace> feet_near(const LaneMap& map, Vec2 point) {
  std::vector<LanePlace> feet(map.size());
  feet.resize(map.near(point, kLaneSearchReach, feet).size());
  std::erase_if(feet, [&](const LanePlace& foot) { return map[foot.lanelet].off_limits; });
  return feet;
}

/// On the nearest lane, which may run both ways.
std::vector<End> ends_at_stop(const LaneMap& map, const MapStop& stop, const char* flag) {
  std::vector<LanePlace> feet = feet_near(map, stop.position);
  std::erase_if(feet, [&](const LanePlace& foot) { return !map[foot.lanelet].for_cars; });
  if (feet.empty()) {
    throw InputError(fmt::format("{}: no lane for cars is within {} m of the stop '{}'", flag,
                                 kLaneSearchReach, stop.name));
  }
  const auto outside = [&](const LanePlace& foot) { return outside_of(map, foot); };
  const double least = outside(std::ranges::min(feet, {}, outside));
  std::vector<End> ends;
  for (const LanePlace& foot : feet) {
    const LanePoint lane = map.at(foot.lanelet, foot.s);
    if (outside(foot) < least + 0.1)
      ends.push_back({{lane.position, angle_of(lane.tangent)}, {foot.lanelet}});
  }
  return ends;
}

std::vector<End> ends_at_place(const LaneMap& map, const Place& place, bool is_start) {
  std::vector<End> ends;
  // Where no lane runs the way of the yaw, the vehicle has to turn.
  for (const auto& [minds_yaw, slack] : {std::pair{true, 0.0}, {true, 3.0}, {false, 0.0}}) {
    for (const LanePlace& foot : feet_near(map, place.position)) {
      const LanePoint lane = map.at(foot.lanelet, foot.s);
      if (outside_of(map, foot) > slack ||
          (minds_yaw && place.yaw && dot(direction(*place.yaw), lane.tangent) < 0.5))
        continue;
      const Pose2 on_lane{lane.position, angle_of(lane.tangent)};
      ends.push_back(
          {is_start && place.yaw ? Pose2{place.position, *place.yaw} : on_lane, {foot.lanelet}});
    }
    if (!ends.empty()) break;
  }
  return ends;
}

const MapStop* stop_named(const LaneMap& map, std::string_view text) {
  const std::vector<MapStop>& stops = map.features().passenger_stops;
  const auto found = std::ranges::find(stops, trimmed(text), &MapStop::name);
  return found == stops.end() ? nullptr : &*found;
}

std::vector<End> ends_meant(const LaneMap& map, const std::string& text, const char* flag,
                            bool is_start, const Projection& projection, const Body& body) {
  if (const MapStop* stop = stop_named(map, text)) return ends_at_stop(map, *stop, flag);
  std::vector<End> ends;
  for (const int index : lanelets_named(map, trimmed(text)))
    ends.push_back(end_on(map, index, is_start, body));
  if (!ends.empty()) return ends;
  if (text.find(',') == std::string::npos)
    throw InputError(fmt::format("{}: no lanelet for cars has the id {}", flag, text));
  ends = ends_at_place(map, parse_place(text, flag, projection).value_or(Place{}), is_start);
  if (!ends.empty()) return ends;
  throw InputError(
      fmt::format("{}: {} is on no lane for cars; give a place in the map's coordinates, or a "
                  "lanelet's id such as {}",
                  flag, text, label_of(map[0])));
}

/// The middle of the one of `lanelets` that is next to the kerb.
RouteVia halt_on(const LaneMap& map, const std::vector<int>& lanelets, double wait) {
  const int lane = std::ranges::min(lanelets, {}, [&](int i) { return lanes_to_kerb(map, i); });
  return {{lane}, map.at(lane, 0.5 * map.length(lane)).position, wait};
}

}  // namespace

std::string label_of(const Lanelet& lanelet) {
  return lanelet.name.empty() ? std::to_string(lanelet.id) : lanelet.name;
}

End end_on(const LaneMap& map, int index, bool is_start, const Body& body) {
  const double inset = std::min(body.length, 0.5 * map.length(index));
  const LanePoint point = map.at(index, is_start ? inset : map.length(index) - inset);
  return {{point.position, angle_of(point.tangent)}, {index}};
}

std::vector<End> ends_named(const LaneMap& map, const std::string& text, bool is_start,
                            const Projection& projection, const Body& body) {
  return ends_meant(map, text, is_start ? "--start" : "--goal", is_start, projection, body);
}

std::vector<RouteVia> via_named(const LaneMap& map, std::span<const Via> places,
                                const Projection& projection, const Body& body) {
  if (places.size() > limits::kListItems)
    throw InputError(fmt::format("via: more than {} places", limits::kListItems));
  std::vector<RouteVia> all;
  for (const auto& [place, wait] : places) {
    if (wait && !(*wait >= 0.0))
      throw InputError(fmt::format("via: the wait at {} must not be below 0 s", place));
    const std::vector<End> ends = ends_meant(map, place, "via", false, projection, body);
    RouteVia& via = all.emplace_back();
    for (const End& end : ends) via.lanelets.push_back(end.lanelets[0]);
    const bool is_stop = stop_named(map, place) != nullptr;
    if (!wait && !is_stop) continue;
    via.stop = ends[0].pose.position;
    via.wait = wait.value_or(kInfinity);
    if (!is_stop && !lanelets_named(map, trimmed(place)).empty())
      via = halt_on(map, via.lanelets, via.wait);
  }
  return all;
}

}  // namespace wayfield::routes
