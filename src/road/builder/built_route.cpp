// From a road's plan to its route.

#include <fmt/core.h>

#include <algorithm>

#include "geometry/polyline.hpp"
#include "road/builder/road_plan.hpp"
#include "road/change_room.hpp"
#include "road/junctions/passages.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

/// The route's way along the waypoints' line, from lane to lane.
class Weave {
 public:
  explicit Weave(const RoadPlan& plan) : plan_(plan), changes_(plan.lane_changes) {
    constexpr double kUsualSpeed = 12.0;  // m/s, where there is no limit
    constexpr double kStep = 0.5;         // m
    std::ranges::sort(changes_, {}, [](const RouteLaneChange& one) { return one.room.low; });
    int lane = plan.layout.lane;
    for (RouteLaneChange& change : changes_) {
      lane -= plan.kerb() * change.side;
      if (lane < 0 || lane >= plan.layout.lanes) {
        throw InputError(fmt::format("lane_change: at {} m there is no lane our way on the {}",
                                     change.room.low, change.side == kLeft ? "left" : "right"));
      }
      const double limit = plan.limit_at(change.room.low);
      change.s = early_change(change.room, limit < kInfinity ? limit : kUsualSpeed);
    }
    const std::array ends{0.0, plan.line.length()};
    for (const Between place : even_places(ends, kStep)) {
      given_.push_back(place.of(ends));
      points_.push_back(plan.line.to_world({given_.back(), offset_at(given_.back())}));
    }
    driven_ = changes_.empty() ? given_ : arc_lengths(points_);
  }

  ReferenceLine line() const { return changes_.empty() ? plan_.line : ReferenceLine(points_); }
  std::span<const RouteLaneChange> changes() const { return changes_; }

  double lane_at(double s) const {
    double lane = plan_.layout.lane;
    for (const RouteLaneChange& change : changes_)
      lane -= plan_.kerb() * change.side * ease((s - change.s.low) / change.s.width());
    return lane;
  }
  double offset_at(double s) const { return plan_.offset_of(lane_at(s)); }

  // Between distances along the waypoints' line and along the route's.
  double driven(double s) const { return locate(given_, s).of(driven_); }
  Interval driven(Interval s) const { return {driven(s.low), driven(s.high)}; }
  double given(double s) const { return locate(driven_, s).of(given_); }

 private:
  const RoadPlan& plan_;
  std::vector<RouteLaneChange> changes_;
  Polyline points_;
  std::vector<double> given_;
  std::vector<double> driven_;
};

RoadSection built_section(const RoadPlan& plan, double s, double offset) {
  const Interval edges = plan.edges_at(s);
  if (!(edges.low < offset && offset < edges.high))
    throw InputError(fmt::format("widths: at {:.0f} m, the route's lane is off the road", s));
  RoadSection section{{edges.low - offset, edges.high - offset}, plan.limit_at(s)};
  for (int i = 0; i < plan.lane_count(); ++i) {
    const int lane = plan.layout.keeps_left ? plan.lane_count() - 1 - i : i;
    if (!edges.contains(plan.offset_of(lane))) continue;
    section.lane_storage[section.lane_count++] = {
        plan.offset_of(lane) - offset, plan.layout.lane_width, lane >= plan.layout.lanes};
  }
  return section;
}

std::vector<Leg> built_legs(const LaneMap& map, const PlannedLanes& road, const Weave& weave) {
  std::vector<double> ends = road.cuts;
  for (const RouteLaneChange& change : weave.changes()) ends.push_back(change.s.middle());
  std::ranges::sort(ends);
  std::vector<Leg> legs;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const Interval part{ends[i - 1], ends[i]};
    const std::size_t piece = locate(road.cuts, part.middle()).index;
    const int index =
        road.index_of(piece, static_cast<int>(std::round(weave.lane_at(part.middle()))));
    const double start = road.cuts[piece];
    const double scale = map.length(index) / (road.cuts[piece + 1] - start);
    legs.push_back(
        {index, {(part.low - start) * scale, (part.high - start) * scale}, weave.driven(part)});
  }
  return legs;
}

/// The line may cross itself or another's lane elsewhere too, but has no junction there.
void keep_give_ways(const RoadPlan& plan, const PlannedLanes& road, const Weave& weave,
                    std::vector<Junction>& junctions) {
  std::vector<bool> is_met(plan.give_ways.size());
  for (Junction& junction : junctions) {
    std::erase_if(junction.conflicts, [&](const Conflict& one) {
      const int i = one.other - road.first_side_road();
      if (i < 0 || !junction.s.grown(0.5).contains(weave.driven(plan.give_ways[i].s))) return true;
      is_met[i] = true;
      return false;
    });
  }
  std::erase_if(junctions, [](const Junction& one) { return one.conflicts.empty(); });
  for (std::size_t i = 0; i < is_met.size(); ++i) {
    const double s = plan.give_ways[i].s;
    if (!is_met[i]) {
      throw InputError(fmt::format(
          "give_way: the other lane does not meet the route within 25 m after the line at {} m",
          s));
    }
  }
}

}  // namespace

Route RouteBuilder::build() const {
  constexpr double kBuiltSpacing = 0.5;  // m
  const RoadPlan& plan = *plan_;
  const Weave weave(plan);
  Route route;
  route.line = weave.line();
  route.sections.clear();
  const std::array ends{0.0, route.line.length()};
  for (const Between place : even_places(ends, kBuiltSpacing)) {
    const double s = weave.given(place.of(ends));
    route.sections.push_back(built_section(plan, s, weave.offset_at(s)));
  }
  for (const auto& [s, signal_id] : plan.stop_lines)
    route.stop_lines.push_back({weave.driven(s), signal_id});
  for (const auto& [s, wait] : plan.passenger_stops)
    route.passenger_stops.push_back({weave.driven(s), wait});
  for (const auto& [s, room, side] : weave.changes())
    route.lane_changes.push_back({weave.driven(s), weave.driven(room), side});
  MapFeatures features{.keeps_left = plan.layout.keeps_left};
  for (auto [crossing, s] : plan.crossings) {
    crossing.from = plan.line.to_world({s.middle(), plan.edges_at(s.middle()).low});
    crossing.to = plan.line.to_world({s.middle(), plan.edges_at(s.middle()).high});
    features.crossings.push_back(crossing);
    route.crossings.push_back({crossing, weave.driven(s)});
  }
  std::ranges::stable_sort(route.stop_lines, {}, &StopLine::s);
  std::ranges::stable_sort(route.passenger_stops, {}, &PassengerStop::s);
  std::ranges::stable_sort(route.crossings, {}, [](const RouteCrossing& one) { return one.s.low; });

  const PlannedLanes road = lanes_of(plan);
  route.map = std::make_shared<const LaneMap>(road.lanelets, std::move(features));
  route.junctions = junctions_along(*route.map, built_legs(*route.map, road, weave), route);
  keep_give_ways(plan, road, weave, route.junctions);
  return route;
}

}  // namespace wayfield
