#include "prediction/lane_course.hpp"

#include <algorithm>

#include "road/lane_row.hpp"

#include "road/lane_trace.hpp"

namespace wayfield {

std::optional<LaneCourse> LaneCourse::on_map(const LaneMap& map, const Object& object, double reach,
                                             LaneBeliefs& beliefs) {
  LaneFits storage;
  const std::span<LaneFit> fits = fit_to_lanes(map, object, storage);
  if (fits.empty()) return std::nullopt;
  const LanePlace best = beliefs.choose(map, object.id, fits);

  LaneCourse course;
  course.map_ = &map;
  course.offset_ = best.d;

  for (Leg leg{best.lanelet, -best.s};;) {
    course.legs_[course.leg_count_++] = leg;
    const std::vector<int>& choices = map[leg.lanelet].successors;
    leg.begins += map.length(leg.lanelet);
    if (leg.begins > reach || choices.empty() || course.leg_count_ == kMaxLegs) break;
    leg.lanelet = std::ranges::min(choices, {}, [&](int next) { return turn_odds(map, next); });
  }
  const auto offset_of = [&](int side) {
    const int next = lane_beside(map, best.lanelet, side);
    return next < 0 ? 0.0 : best.d - foot_beside(map, best, object.pose.position, next).d;
  };
  course.settle(object, offset_of(kRight), offset_of(kLeft));
  return course;
}

std::optional<LaneCourse> LaneCourse::on_route(const Route& route, double progress,
                                               const Object& object) {
  const FrenetPoint place = route.line.project(object.pose.position, progress);
  const std::span<const Lane> lanes = route.section_at(place.s).lanes();
  if (lanes.empty()) return std::nullopt;
  const auto lane = std::ranges::min_element(
      lanes, {}, [&](const Lane& each) { return std::abs(each.centre - place.d); });

  LaneCourse course;
  course.route_ = &route;
  course.start_ = {place.s, lane->centre};
  course.way_ = dot(route.line.at(place.s).tangent, course_of(object)) < 0.0 ? -1.0 : 1.0;
  course.width_ = lane->width;
  course.start_heading_ = route.line.at(place.s).heading;

  course.offset_ = course.way_ * (place.d - lane->centre);
  if (!(misfit(object, course.at(0.0), course.offset_) < kInfinity)) return std::nullopt;
  const double below = lane == lanes.begin() ? 0.0 : lane[-1].centre - lane->centre;
  const double above = lane + 1 == lanes.end() ? 0.0 : lane[1].centre - lane->centre;
  course.settle(object, course.way_ > 0.0 ? below : -above, course.way_ > 0.0 ? above : -below);
  // One who has strayed into the oncoming lane does not make for its middle.
  if (lane->oncoming != (course.way_ < 0.0) &&
      std::abs(course.settled_offset_) < std::abs(course.offset_))
    course.settled_offset_ = course.offset_;
  return course;
}

void LaneCourse::settle(const Object& object, double right, double left) {
  constexpr double kDrift = 0.3;  // m/s sideways. Less is wandering.
  // One that will have crossed the marking within that time or that way is changing lane.
  constexpr double kSoon = 1.2;  // s
  constexpr double kNear = 6.0;  // m
  // Drivers keep their place in the lane, and cyclists its side.
  constexpr double kKeptOffset = 0.9;
  const LanePoint lane = at(0.0);
  const double sideways = cross(lane.tangent, object.velocity);
  const double next = sideways > 0.0 ? left : right;
  const double soon = std::max(kSoon, kNear / std::max(norm(object.velocity), 1.5));
  const bool changes = next != 0.0 && offset_ / next > 0.0 && std::abs(sideways) > kDrift &&
                       (offset_ + soon * sideways) / next > 0.5;
  settled_offset_ = changes ? next : kKeptOffset * offset_;
}

LanePoint LaneCourse::at(double ahead) const {
  if (map_ != nullptr) {
    int leg = leg_count_ - 1;
    while (leg > 0 &&
           (legs_[leg].begins > ahead || map_->length(legs_[leg].lanelet) < kShortestLane))
      --leg;
    return map_->at(legs_[leg].lanelet, ahead - legs_[leg].begins);
  }
  // Beside the line, the way is shorter by the offset times the angle turned.
  const double s = start_.s + way_ * ahead;
  LinePoint point = route_->line.at(s);
  for (int i = 0; i < 2 && start_.d != 0.0; ++i)
    point = route_->line.at(s + start_.d * (point.heading - start_heading_));
  const double stretch = std::max(1.0 - point.curvature * start_.d, 0.2);
  const double offset = start_.d + lane_drift(*route_, start_, s);
  const double slope = lane_slope(*route_, {s, offset});
  if (slope != 0.0) point.curvature = 0.0;  // The bend is that of the line's change of lane.
  const Vec2 tangent =
      slope == 0.0 ? point.tangent : normalized(point.tangent + slope * left_of(point.tangent));
  return {point.beside(offset), way_ * tangent, way_ * point.curvature / stretch, width_};
}

Vec2 LaneCourse::nearest_direction(double reach, Vec2 course) const {
  const Frame2 own{{}, course};
  Interval slants = Interval::none();
  const Vec2 here = at(0.0).position;
  const auto include = [&](const LanePoint& lane, double ahead) {
    slants.include(own.unrotate(lane.tangent).y);
    // A lane may also step aside, where one lanelet gives way to the next.
    if (ahead != 0.0) slants.include(own.unrotate(lane.position - here).y / ahead);
  };
  for (const double share : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    const double ahead = share * reach;
    include(at(ahead), ahead);
    if (ahead >= legs_[0].begins) continue;
    for (const int before : map_->predecessors(legs_[0].lanelet)) {
      if (map_->length(before) >= kShortestLane)
        include(map_->at(before, map_->length(before) + ahead - legs_[0].begins), ahead);
    }
  }
  const double slant = slants.clamp(0.0);
  return own.rotate({std::sqrt(std::max(1.0 - square(slant), 0.0)), slant});
}

std::optional<double> LaneCourse::distance_to(const LaneCourse& other) const {
  if (map_ == nullptr) {
    const double offset = start_.d + lane_drift(*route_, start_, other.start_.s);
    if (other.way_ != way_ || std::abs(other.start_.d - offset) > 0.5 * width_) return std::nullopt;
    return way_ * (other.start_.s - start_.s);
  }
  for (int leg = 0; leg < leg_count_; ++leg) {
    if (legs_[leg].lanelet == other.legs_[0].lanelet)
      return legs_[leg].begins - other.legs_[0].begins;
  }
  return std::nullopt;
}

}  // namespace wayfield
