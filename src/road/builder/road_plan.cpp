#include "road/builder/road_plan.hpp"

#include <algorithm>

#include "geometry/polyline.hpp"

namespace wayfield {
namespace {

constexpr double kShortestPiece = 0.1;  // m

struct Joint {
  double s = 0.0;
  int lane = 0;
};

/// Where the lane of a give-way ends in one of ours, if it does.
std::optional<Joint> joint_of(const RoadPlan& plan, const RoadPlan::GiveWay& give_way) {
  const Polyline& other = give_way.lane;
  const FrenetPoint end = plan.line.project(other.back(), give_way.s);
  const Vec2 heading = normalized(other.back() - other.end()[-2]);
  if (!Interval{give_way.s, plan.line.length()}.grown(-kShortestPiece).contains(end.s) ||
      dot(heading, plan.line.at(end.s).tangent) < 0.5)
    return std::nullopt;
  for (int lane = 0; lane < plan.layout.lanes; ++lane) {
    if (std::abs(end.d - plan.offset_of(lane)) <= 0.5 * plan.layout.lane_width)
      return Joint{end.s, lane};
  }
  return std::nullopt;
}

std::vector<double> cuts_of(const RoadPlan& plan) {
  std::vector<double> places;
  places.reserve(plan.limits.size() + plan.stop_lines.size() + 2 * plan.give_ways.size());
  for (const auto& [s, limit] : plan.limits) places.push_back(s);
  for (const StopLine& line : plan.stop_lines) places.push_back(line.s);
  for (const RoadPlan::GiveWay& give_way : plan.give_ways) {
    places.push_back(give_way.s);
    if (const std::optional<Joint> joint = joint_of(plan, give_way)) places.push_back(joint->s);
  }
  std::ranges::sort(places);
  std::vector<double> cuts{0.0};
  for (const double s : places) {
    if (s > cuts.back() + kShortestPiece && s < plan.line.length() - kShortestPiece)
      cuts.push_back(s);
  }
  cuts.push_back(plan.line.length());
  return cuts;
}

Lanelet piece_of(const RoadPlan& plan, const PlannedLanes& road, std::size_t piece, int lane) {
  constexpr double kStep = 1.0;  // m
  const std::span<const double> ends = std::span(road.cuts).subspan(piece, 2);
  const bool is_ours = lane < plan.layout.lanes;
  const double to_left = (is_ours ? 0.5 : -0.5) * plan.layout.lane_width;
  Lanelet lanelet{.id = road.index_of(piece, lane),
                  .speed_limit = plan.limit_at(0.5 * (ends[0] + ends[1]))};
  for (const Between place : even_places(ends, kStep)) {
    const LinePoint point =
        plan.line.at(is_ours ? place.of(ends) : ends[0] + ends[1] - place.of(ends));
    lanelet.left.push_back(point.beside(plan.offset_of(lane) + to_left));
    lanelet.right.push_back(point.beside(plan.offset_of(lane) - to_left));
  }
  if (is_ours ? piece + 2 < road.cuts.size() : piece > 0)
    lanelet.successors = {road.index_of(is_ours ? piece + 1 : piece - 1, lane)};
  for (const int next : {lane - 1, lane + 1}) {
    if (next < 0 || next >= road.lane_count) continue;
    const bool oncoming = (next < plan.layout.lanes) != is_ours;
    const bool on_left = (plan.offset_of(next) > plan.offset_of(lane)) == is_ours;
    (on_left ? lanelet.left_neighbour : lanelet.right_neighbour) =
        Lanelet::Neighbour{road.index_of(piece, next), oncoming, !oncoming};
  }
  return lanelet;
}

}  // namespace

Interval RoadPlan::edges_at(double s) const {
  constexpr double kTaper = 10.0;  // m
  Interval before = Interval::none();
  before.include(offset_of(-0.5));
  before.include(offset_of(lane_count() - 0.5));
  double since = -kInfinity;
  const auto next = edges.upper_bound(s);
  if (next != edges.begin()) std::tie(since, before) = *std::prev(next);
  if (next == edges.end()) return before;
  const double share = ease(1.0 - (next->first - s) / std::min(kTaper, next->first - since));
  return {mix(before.low, next->second.low, share), mix(before.high, next->second.high, share)};
}

PlannedLanes lanes_of(const RoadPlan& plan) {
  PlannedLanes road{.cuts = cuts_of(plan), .lane_count = plan.lane_count()};
  for (std::size_t piece = 0; piece + 1 < road.cuts.size(); ++piece) {
    for (int lane = 0; lane < road.lane_count; ++lane)
      road.lanelets.push_back(piece_of(plan, road, piece, lane));
  }
  const auto after = [&](double s, int lane) {
    return road.index_of(locate(road.cuts, s + kShortestPiece).index, lane);
  };
  const auto place = [&](double s, int lane) {
    return plan.line.to_world({s, plan.offset_of(lane)});
  };
  for (const StopLine& line : plan.stop_lines) {
    for (int lane = 0; lane < plan.layout.lanes; ++lane)
      road.lanelets[after(line.s, lane)].stops.push_back({place(line.s, lane), line.signal_id});
  }
  for (const RoadPlan::GiveWay& give_way : plan.give_ways) {
    Lanelet other = Lanelet::around(give_way.lane, plan.layout.lane_width);
    other.id = std::ssize(road.lanelets);
    other.sign = Lanelet::Sign::kPriority;
    if (const std::optional<Joint> joint = joint_of(plan, give_way))
      other.successors = {after(joint->s, joint->lane)};
    for (int lane = 0; lane < plan.layout.lanes; ++lane) {
      Lanelet& own = road.lanelets[after(give_way.s, lane)];
      own.sign = Lanelet::Sign::kGiveWay;
      own.wait_line = place(give_way.s, lane);
    }
    road.lanelets.push_back(std::move(other));
  }
  return road;
}

}  // namespace wayfield
