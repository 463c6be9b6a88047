#include "wayfield/road/route_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "road/builder/road_plan.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

constexpr double kWidestBuilt = 100.0;  // m

void demand(bool holds, const char* call, std::string_view cause) {
  if (!holds) throw InputError(fmt::format("{}: {}", call, cause));
}

void check_on_line(const RoadPlan& plan, double s, const char* call) {
  if (!Interval{0.0, plan.line.length() + 1e-6}.contains(s)) {
    throw InputError(fmt::format("{}: {} m is not on the line, which is {:.1f} m long", call, s,
                                 plan.line.length()));
  }
}

void check_width(double width, const char* call) {
  demand(width > 0.0 && width <= kWidestBuilt, call,
         fmt::format("a width must be above 0 and up to {} m, not {}", kWidestBuilt, width));
}

}  // namespace

RouteBuilder::RouteBuilder(std::span<const Vec2> points, const RoadLayout& layout)
    : plan_(std::make_unique<RoadPlan>(RoadPlan{ReferenceLine(points), layout})) {
  demand(
      layout.lanes >= 1 && layout.oncoming >= 0 &&
          layout.oncoming <= RoadSection::kMaxLanes - layout.lanes,
      "lanes",
      fmt::format("a road has at least one our way, and up to {} in all", RoadSection::kMaxLanes));
  demand(layout.lane >= 0 && layout.lane < layout.lanes, "lane",
         fmt::format("a road of {} lanes has no lane {}", layout.lanes, layout.lane));
  check_width(layout.lane_width, "lane_width");
  demand(plan_->line.length() <= kLongestLanelet, "points",
         fmt::format("the line is longer than {} km", kLongestLanelet / 1e3));
}

RouteBuilder::RouteBuilder(RouteBuilder&&) noexcept = default;
RouteBuilder& RouteBuilder::operator=(RouteBuilder&&) noexcept = default;
RouteBuilder::~RouteBuilder() = default;

RouteBuilder& RouteBuilder::speed_limit(double s, double limit) {
  check_on_line(*plan_, s, "speed_limit");
  demand(limit > 0.0, "speed_limit", "must be above 0");
  plan_->limits[s] = limit;
  return *this;
}

RouteBuilder& RouteBuilder::widths(double s, double left, double right) {
  check_on_line(*plan_, s, "widths");
  for (const double width : {left, right}) check_width(width, "widths");
  plan_->edges[s] = {-right, left};
  return *this;
}

RouteBuilder& RouteBuilder::stop_sign(double s) {
  check_on_line(*plan_, s, "stop_sign");
  plan_->stop_lines.push_back({s});
  return *this;
}

RouteBuilder& RouteBuilder::light(double s, int signal_id) {
  check_on_line(*plan_, s, "light");
  demand(signal_id >= 0, "light", "an id must not be below 0");
  plan_->stop_lines.push_back({s, signal_id});
  return *this;
}

RouteBuilder& RouteBuilder::give_way(double s, std::span<const Vec2> lane) {
  constexpr double kSetBack = 1.0;  // m from the line to the road across
  constexpr double kReach = 150.0;  // m of that road on each side
  check_on_line(*plan_, s, "give_way");
  if (!lane.empty()) {
    Polyline points;
    std::ranges::unique_copy(lane, std::back_inserter(points));
    demand(points.size() >= 2 && std::ranges::all_of(points, [](Vec2 p) { return is_finite(p); }),
           "give_way", "the other lane needs two or more distinct, finite points");
    plan_->give_ways.push_back({s, std::move(points)});
    return *this;
  }
  const double width = plan_->layout.lane_width;
  const LinePoint middle = plan_->line.at(s + kSetBack + width);
  // The nearer lane's traffic heads towards our kerb.
  for (const double far : {-1.0, 1.0}) {
    const Vec2 centre = middle.position + 0.5 * far * width * middle.tangent;
    const Vec2 onward = -far * plan_->kerb() * kReach * left_of(middle.tangent);
    plan_->give_ways.push_back({s, {centre - onward, centre + onward}});
  }
  return *this;
}

RouteBuilder& RouteBuilder::crossing(double s, double width, bool walkers_first,
                                     std::optional<int> signal_id) {
  check_on_line(*plan_, s, "crossing");
  check_width(width, "crossing");
  demand(signal_id.value_or(0) >= 0, "crossing", "a signal's id must not be below 0");
  plan_->crossings.push_back({{{}, {}, width, walkers_first, signal_id}, {s, s + width}});
  return *this;
}

RouteBuilder& RouteBuilder::passenger_stop(double s, double wait) {
  check_on_line(*plan_, s, "passenger_stop");
  demand(wait >= 0.0, "passenger_stop", "the wait must not be below 0 s");
  plan_->passenger_stops.push_back({s, wait});
  return *this;
}

RouteBuilder& RouteBuilder::lane_change(Interval room, int side) {
  for (const double s : {room.low, room.high}) check_on_line(*plan_, s, "lane_change");
  const double least = 2.0 * plan_->layout.lane_width;
  demand(room.width() >= least, "lane_change",
         fmt::format("it needs at least {} m of room", least));
  demand(side == kLeft || side == kRight, "lane_change", "the side is 1 for left or -1 for right");
  for (const RouteLaneChange& other : plan_->lane_changes) {
    demand(other.room.intersection(room).width() <= 0.0, "lane_change",
           fmt::format("it overlaps the one from {} to {} m", other.room.low, other.room.high));
  }
  plan_->lane_changes.push_back({{}, room, side});
  return *this;
}

}  // namespace wayfield
