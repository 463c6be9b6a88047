#include "planners/reason.hpp"

namespace wayfield {
namespace {

Cause object_cause(Reason code, const Scene& scene, const RoadBox& box) {
  const Forecast& forecast = scene.forecasts[box.forecast];
  return {code, forecast.id, forecast.frames[0].origin};
}

/// Of the boxes that lie across the way on from `from`, the first; null if none is before `until`.
const RoadBox* first_in_the_way(const Vehicle& vehicle, std::span<const RoadBox> boxes,
                                FrenetPoint from, double until) {
  const RoadBox* first = nullptr;
  for (const RoadBox& box : boxes) {
    const double reach = 0.5 * vehicle.width + 2.0 * box.clearance * vehicle.clearance;
    if (!box.s.overlaps({from.s, until}) || !box.d.grown(reach).contains(from.d)) continue;
    if (first == nullptr || box.s.low < first->s.low) first = &box;
  }
  return first;
}

/// What holds up a vehicle that will be at `end`, at `speed`, after `duration`.
Cause hindrance(const Vehicle& vehicle, const Scene& scene, const RoadObstacles& obstacles,
                FrenetPoint end, double speed, double duration) {
  const double fastest = std::max(speed, scene.ego.speed);
  const double sight =
      end.s + 3.0 * (speed + vehicle.length) + square(fastest) / vehicle.comfort_brake;
  const Halt& halt = scene.nearest_halt();
  const double until = std::min(sight, halt.s + vehicle.length);
  const int last = std::min(static_cast<int>(duration / obstacles.step()), obstacles.steps());
  const RoadBox* standing = first_in_the_way(vehicle, obstacles.standing(), end, until);
  const RoadBox* leader = first_in_the_way(vehicle, obstacles.moving(last), end,
                                           standing != nullptr ? standing->s.low : until);
  const auto is_follower = [&](const RoadBox& now) {
    return now.forecast == leader->forecast && now.s.high < scene.place.s;
  };
  if (leader != nullptr && std::ranges::any_of(obstacles.moving(0), is_follower)) leader = nullptr;
  if (leader != nullptr && leader->speed > 0.5)
    return object_cause(Reason::kFollowing, scene, *leader);
  if (leader != nullptr) return object_cause(Reason::kGivingWay, scene, *leader);
  if (standing != nullptr) {
    const bool stops = speed < 0.3 * scene.free_speed(end.s);
    const bool queues = std::ranges::any_of(scene.constraints, [&](const Constraint& each) {
      return each.kind == Constraint::Kind::kQueue && each.s.contains(standing->s.middle());
    });
    return object_cause(queues  ? Reason::kQueue
                        : stops ? Reason::kBlocked
                                : Reason::kObstacle,
                        scene, *standing);
  }
  if (halt.s < sight) return halt.cause;
  // Whoever is the first to cross the way.
  for (int step = 0; step <= obstacles.steps(); ++step) {
    const double from =
        mix(scene.place.s, end.s, std::min(step * obstacles.step() / duration, 1.0));
    if (const RoadBox* box =
            first_in_the_way(vehicle, obstacles.moving(step), {from, end.d}, sight))
      return object_cause(Reason::kGivingWay, scene, *box);
  }
  // Or else may do so.
  const RoadBox* nearest = nullptr;
  for (const RoadBox& box : obstacles.moving(0)) {
    if (box.s.overlaps({scene.place.s, sight}) &&
        (nearest == nullptr || box.s.low < nearest->s.low))
      nearest = &box;
  }
  return nearest != nullptr ? object_cause(Reason::kGivingWay, scene, *nearest)
                            : Cause{Reason::kRoadAhead};
}

}  // namespace

Cause cause_of(const Vehicle& vehicle, const Scene& scene, const RoadObstacles& obstacles,
               const Trajectory& trajectory) {
  const ReferenceLine& line = scene.route->line;
  FrenetPoint end = scene.place;
  for (std::size_t k = (trajectory.states.size() - 1) % 5; k < trajectory.states.size(); k += 5) {
    end = line.project(trajectory.states[k].position, end.s);
  }
  const double speed = trajectory.states.back().speed;
  const double free_speed = scene.free_speed(end.s);
  if (speed < 0.9 * free_speed - 1e-3 && speed < scene.ego.speed + 0.5)
    return hindrance(vehicle, scene, obstacles, end, speed, trajectory.duration());
  for (const Constraint& each : scene.constraints) {
    const auto binds_at = [&](double s) { return each.advice_at(s) <= scene.free_speed(s); };
    if (binds_at(end.s) || binds_at(scene.place.s)) return each.cause;
  }
  const double move = end.d - scene.place.d - lane_drift(*scene.route, scene.place, end.s);
  if (move > 0.3 * vehicle.width) return {Reason::kMovingLeft};
  if (move < -0.3 * vehicle.width) return {Reason::kMovingRight};
  if (free_speed < scene.speeds->at(end.s)) return {Reason::kUnseenGround};
  return {free_speed < scene.ego.speed - 0.5 ? Reason::kRoadAhead : Reason::kCruising};
}

}  // namespace wayfield
