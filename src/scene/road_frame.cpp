#include "scene/road_frame.hpp"

#include "scene/tracking.hpp"

namespace wayfield {

RoadMotion road_motion(const Vehicle& vehicle, const Scene& scene) {
  constexpr double kSteepest =
      1.2;  // rad from the line. The slope has no meaning at a right angle.
  const VehicleState& ego = scene.ego;
  const LinePoint foot = scene.route->line.at(scene.place.s);
  const double axle_curvature = vehicle.curvature_at(ego.steer, ego.speed);
  const double slip = std::atan(vehicle.pivot_distance(ego.speed) * axle_curvature);
  const double angle = std::clamp(wrap_angle(ego.yaw + slip - foot.heading), -kSteepest, kSteepest);
  const double shrink = std::max(1.0 - foot.curvature * scene.place.d, 0.1);

  Jet across{scene.place.d, shrink * std::tan(angle), 0.0};
  const double stretch = shrink / std::cos(angle);
  const double surplus = axle_curvature * std::cos(slip) - path_curvature(foot.curvature, across);
  across.second = surplus * stretch * stretch * stretch / shrink;
  const double per_speed = 1.0 / (stretch * std::cos(slip));
  return {{scene.place.s, per_speed * ego.speed, per_speed * ego.accel}, across};
}

VehicleState vehicle_state(const Vehicle& vehicle, const ReferenceLine& line, RoadMotion motion) {
  const LinePoint foot = line.at(motion.along.value);
  const double shrink = std::max(1.0 - foot.curvature * motion.across.value, 0.1);
  const double stretch = path_stretch(foot.curvature, motion.across);
  VehicleState state =
      cornering_state(vehicle, foot.beside(motion.across.value),
                      foot.heading + std::atan(motion.across.first / shrink),
                      path_curvature(foot.curvature, motion.across), stretch * motion.along.first);
  state.accel = stretch * motion.along.second;
  return state;
}

}  // namespace wayfield
