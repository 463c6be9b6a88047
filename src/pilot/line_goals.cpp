#include "pilot/line_goals.hpp"

#include "road/arrival_place.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {

GoalPose goal_on_line(const Route& route, const Vehicle& vehicle, FrenetPoint place) {
  const LinePoint point = route.line.at(std::min(place.s, route.line.length()));
  return {{point.beside(place.d), angle_of(point.tangent)}, 0.25 * vehicle.width, 0.15};
}

bool is_clear_at(const Scene& scene, const Vehicle& vehicle, const GoalPose& goal) {
  Frame2 frame = Frame2::at(goal.pose);
  frame.origin += 0.5 * vehicle.length * frame.axis;
  const ConvexPolygon ground =
      ConvexPolygon::rectangle(2.0 * vehicle.length, vehicle.width).placed(frame);
  return std::ranges::none_of(scene.forecasts, [&](const Forecast& thing) {
    return !thing.moves() && thing.id != Percept::kKerbId &&
           norm(thing.frames[0].origin - frame.origin) < thing.radius + 2.0 * vehicle.length &&
           separation(ground, thing.outline_at(0.0)).distance < 0.5 * vehicle.clearance;
  });
}

GoalPose free_goal_on_line(const Scene& scene, const Vehicle& vehicle, double s) {
  constexpr int kTries = 40;
  for (int i = 0; i < kTries; ++i) {
    const GoalPose goal = goal_on_line(*scene.route, vehicle, {s + 0.25 * i * vehicle.length});
    if (is_clear_at(scene, vehicle, goal)) return goal;
  }
  return goal_on_line(*scene.route, vehicle, {s});
}

double approach_to_goal(const Route& route, const Vehicle& vehicle) {
  const double turning = vehicle.reverse_speed > 0.0 ? 0.0 : 2.0 / vehicle.max_curvature();
  return arrival_on(route) - 1.5 * vehicle.length - turning;
}

bool needs_to_join_line(const Scene& scene) {
  constexpr double kWidestAngle = 1.0;  // rad
  if (!scene.route->edges_at(scene.place.s).contains(scene.place.d))
    return scene.route->free_space != nullptr;
  const Vec2 tangent = scene.route->line.at(scene.place.s).tangent;
  return dot(tangent, direction(scene.ego.yaw)) < std::cos(kWidestAngle);
}

}  // namespace wayfield
