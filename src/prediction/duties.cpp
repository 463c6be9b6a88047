#include "prediction/duties.hpp"

#include "prediction/precedence.hpp"
#include "road/lane_stops.hpp"

namespace wayfield {
namespace {

constexpr double kCourteousBraking = 2.0;  // m/s^2, for one who has entered without priority.
constexpr double kHeededTime = 8.0;        // s from a conflict at which the vehicle is minded.
constexpr double kHeededWay = 25.0;        // m

/// One driver at one lanelet of their course.
struct Approach {
  double speed;
  double to_lanelet;  ///< From their front to its beginning.
  Light light;
};

double way_to_yield(const LaneMap& map, const Approach& driver, const Junction& junction,
                    const Conflict& conflict, const Predictor::Context& own) {
  const Light ours = light_of(own.signals, junction.signal_id);
  const bool is_held = ours && demands_stop(*ours) && own.body.high <= junction.s.low;
  if (is_held || own.body.low > conflict.s.high ||
      conflict.s.low - own.body.high > kHeededWay + kHeededTime * own.speed)
    return kInfinity;
  const bool must = priority_at(conflict, ours, driver.light) == Priority::kOurs;
  const bool has_entered = own.body.high > conflict.line && own.speed > kStandingSpeed;
  const double to_line = driver.to_lanelet + line_of_other(map, conflict);
  if (to_line < 0.0 || !(must || has_entered)) return kInfinity;
  const double braking = must ? kDutifulBraking : kCourteousBraking;
  for (const double room : {to_line, driver.to_lanelet + conflict.other_s.low}) {
    if (braking_for(driver.speed, room) <= braking) return room;
  }
  return kInfinity;
}

bool is_avoided(const Predictor::Context& own) {
  constexpr double kCrawl = 2.0;  // m/s
  return own.traffic_reacts && own.speed <= kCrawl && !own.outline.empty();
}

/// Whether the driver comes up behind a vehicle that is taking a corner slowly.
bool follows_round_corner(const Object& driver, const Route& route, const Predictor::Context& own) {
  constexpr double kCornering = 6.0;  // m/s
  if (!own.traffic_reacts || own.speed > kCornering || own.outline.empty()) return false;
  const FrenetPoint place = route.line.project(driver.pose.position, own.body.low);
  return place.s < own.body.low && std::abs(place.d) < 0.5 * own.body.width() &&
         dot(route.line.at(place.s).tangent, course_of(driver)) > 0.7;
}

/// Nobody who can still stop drives into a vehicle that all but stands in their lane, or that they
/// follow.
double way_to_vehicle(const Object& driver, double nose, const LaneCourse& course,
                      const Route& route, const Predictor::Context& own) {
  constexpr double kStride = 0.5;       // m
  constexpr double kStandingGap = 1.5;  // m
  constexpr double kSideRoom = 0.2;     // m
  if (!is_avoided(own) && !follows_round_corner(driver, route, own)) return kInfinity;
  const double moved_on = is_avoided(own) ? 0.0 : square(own.speed) / (2.0 * kCourteousBraking);
  const double speed = norm(driver.velocity);
  const Vec2 across = Frame2::at(driver.pose).unrotate(left_of(course_of(driver)));
  const double reach = 0.5 * driver.shape.extent(across).width() + kSideRoom;
  for (double way = 0.0; way < kHeededTime * speed;) {
    const LanePoint lane = course.at(nose + way);
    const double gap =
        own.outline.distance(lane.position + course.offset() * left_of(lane.tangent));
    if (gap < reach)
      return braking_for(speed, moved_on + way + reach) <= kDutifulBraking
                 ? moved_on + std::max(way - kStandingGap, 0.5 * way)
                 : kInfinity;
    way += std::max(gap - reach, kStride);
  }
  return kInfinity;
}

}  // namespace

double way_to_halt(const Object& driver, double nose, const LaneCourse& course, const Route& route,
                   const Predictor::Context& context) {
  const std::span<const LaneCourse::Leg> legs = course.legs();
  if (legs.empty()) return kInfinity;
  const LaneMap& map = *course.map();
  const auto first = std::ranges::partition_point(
      route.junctions, [&](const Junction& each) { return each.s.high < context.body.low; });
  const double last = context.body.high + kHeededWay + kHeededTime * context.speed;
  Approach approach{norm(driver.velocity)};
  double halt = kInfinity;
  for (std::size_t i = 0; i < legs.size() && halt == kInfinity; ++i) {
    const int lanelet = legs[i].lanelet;
    approach.to_lanelet = legs[i].begins - nose;
    for (const Lanelet::Stop& stop : map[lanelet].stops) {
      if (!governs(stop, map.turn(legs[std::min(i + 1, legs.size() - 1)].lanelet))) continue;
      approach.light = light_of(context.signals, stop.signal_id);
      if (!approach.light) continue;
      const double room = approach.to_lanelet + map.project(lanelet, stop.position, 0.0).s;
      if (stops_at_light(approach.light, room, approach.speed, driver.accel))
        halt = std::min(halt, room);
    }
    if (!context.traffic_reacts || route.map.get() != &map) continue;
    for (auto junction = first; junction != route.junctions.end() && junction->s.low < last;
         ++junction) {
      for (const Conflict& conflict : junction->conflicts) {
        if (conflict.other == lanelet)
          halt = std::min(halt, way_to_yield(map, approach, *junction, conflict, context));
      }
    }
  }
  return std::clamp(halt, 0.0, way_to_vehicle(driver, nose, course, route, context));
}

void halt_at_vehicle(const Predictor::Context& context, Forecast& person) {
  constexpr double kElbowRoom = 0.4;   // m
  constexpr double kLastStride = 1.2;  // m. One who is that near and walks on is not counted on.
  if (!is_avoided(context)) return;
  const std::span frames = std::span(person.frames).first(person.frame_count);
  double before = context.outline.distance(frames[0].origin);
  if (before < kLastStride) return;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    const double gap = context.outline.distance(frames[i].origin);
    if (gap < person.radius + kElbowRoom && gap <= before)
      return std::fill(frames.begin() + i, frames.end(), frames[i - 1]);
    before = gap;
  }
}

}  // namespace wayfield
