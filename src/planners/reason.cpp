#include "planners/reason.hpp"

namespace wayfield {

std::string_view reason_for(const Vehicle& vehicle, const Scene& scene,
                            const RoadObstacles& obstacles, const Trajectory& trajectory) {
  const ReferenceLine& line = scene.route->line;
  FrenetPoint end = scene.place;
  for (std::size_t k = (trajectory.states.size() - 1) % 5; k < trajectory.states.size(); k += 5) {
    end = line.project(trajectory.states[k].position, end.s);
  }
  const double speed = trajectory.states.back().speed;
  const double free_speed = scene.free_speed(end.s);
  const bool held_up = speed < 0.9 * free_speed - 1e-3 && speed < scene.ego.speed + 0.5;
  const double sight = 3.0 * speed + 3.0 * vehicle.length;

  const Halt& halt = scene.nearest_halt();
  if (held_up && halt.s < end.s + sight) return halt.reason;
  if (end.d > scene.place.d + 0.3 * vehicle.width) return "moving left";
  if (end.d < scene.place.d - 0.3 * vehicle.width) return "moving right";
  if (!held_up && free_speed < scene.speeds->at(end.s))
    return "holding back: the ground ahead is not seen";
  if (!held_up) return free_speed < scene.ego.speed - 0.5 ? "slowing for the road" : "cruising";

  const auto in_the_way = [&](const RoadBox& box) {
    return box.s.overlaps({end.s, end.s + sight}) &&
           box.d.grown(0.5 * vehicle.width + 2.0 * vehicle.clearance).contains(end.d);
  };
  const int last =
      std::min(static_cast<int>(trajectory.duration() / obstacles.step()), obstacles.steps());
  for (const RoadBox& box : obstacles.moving(last)) {
    if (in_the_way(box) && box.speed > 0.5) return "following slower traffic";
  }
  const bool blocked =
      std::any_of(obstacles.standing().begin(), obstacles.standing().end(), in_the_way);
  if (blocked)
    return speed < 0.3 * free_speed ? "stopping: the way is blocked" : "slowing for an obstacle";
  return obstacles.any_moving() ? "giving way" : "slowing for the road";
}

}  // namespace wayfield
