#include "scene/road_frame.hpp"

#include "vehicle/steering.hpp"

namespace wayfield {

Jet offset_of(const Vehicle& vehicle, const Scene& scene) {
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
  return across;
}

VehicleState state_on_path(const Vehicle& vehicle, const ReferenceLine& line, double s, Jet across,
                           double speed) {
  const LinePoint foot = line.at(s);
  const double shrink = std::max(1.0 - foot.curvature * across.value, 0.1);
  return cornering_state(vehicle, foot.beside(across.value),
                         foot.heading + std::atan(across.first / shrink),
                         path_curvature(foot.curvature, across), speed);
}

PathWalk::PathWalk(const Vehicle& vehicle, const VehicleState& start)
    : vehicle_(vehicle), curvature_(vehicle.curvature_at(start.steer, start.speed)) {
  curvature_ /= std::hypot(1.0, curvature_ * vehicle.pivot_distance(start.speed));
}

VehicleState PathWalk::on_to(const ReferenceLine& line, double s, Jet across, double speed,
                             double step) {
  const LinePoint foot = line.at(s);
  curvature_ = mix(path_curvature(foot.curvature, across), curvature_,
                   std::exp(-step * speed / vehicle_.rear_axle));
  const double heading =
      foot.heading + std::atan2(across.first, 1.0 - foot.curvature * across.value);
  return cornering_state(vehicle_, foot.beside(across.value), heading, curvature_, speed);
}

}  // namespace wayfield
