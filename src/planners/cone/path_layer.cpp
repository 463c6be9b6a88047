#include "planners/cone/path_layer.hpp"

#include "mpc/rollout.hpp"
#include "vehicle/steering.hpp"

namespace wayfield {
namespace {

constexpr int kWaypointSpacing = 5;  // Steps.
constexpr double kWaypointWeight = 10.0;
constexpr double kGuideLeg = 1.0;  // s
constexpr double kConeDiscomfortWeight = 4.0;

Vehicle without_slip(Vehicle vehicle) {
  vehicle.model = MotionModel::kKinematic;
  return vehicle;
}

}  // namespace

VehicleState on_same_path(const Vehicle& from, const VehicleState& state, const Vehicle& to,
                          double speed) {
  const double axle_curvature = from.curvature_at(state.steer, state.speed);
  const double slip = std::atan(from.pivot_distance(state.speed) * axle_curvature);
  VehicleState result =
      cornering_state(to, state.position, state.yaw + slip, axle_curvature * std::cos(slip), speed);
  result.accel = state.accel;
  return result;
}

PathLayer::PathLayer(const ConeConfig& config, const Vehicle& vehicle)
    : steps_(config.steps),
      vehicle_(vehicle),
      kinematic_(without_slip(vehicle)),
      guide_(kinematic_, steps_ * kStep, kGuideLeg, config.guided),
      waypoints_(targets_, kWaypointSpacing, kWaypointWeight / square(vehicle.scale())),
      smoothness_(kinematic_, config.smoothness, config.smoothness),
      grip_(kinematic_, kConeDiscomfortWeight),
      halt_(kinematic_),
      edges_(kinematic_),
      obstacles_(kinematic_, steps_, kStep),
      mpc_(kinematic_, {.steps = steps_,
                        .control_steps = steps_,
                        .step = kStep,
                        .max_iterations = config.max_iterations,
                        .tolerance = 0.005,
                        .trust_speed = 2.0,
                        .trust_turn_rate = 0.3}) {}

void PathLayer::plan(const Scene& scene, Trajectory& result) {
  Scene start = scene;
  start.ego = on_same_path(vehicle_, scene.ego, kinematic_, scene.ego.speed);
  guide_.update(start);
  targets_.step = kStep;
  targets_.states.clear();
  for (int k = 0; k <= steps_; ++k) targets_.states.push_back(guide_.trajectory().at(k * kStep));
  track(kinematic_, start.ego, targets_, guess_);

  obstacles_.convexify(start, targets_, kInfinity);
  halt_.heed_halt(scene, guide_.places().back().s);
  const std::array<const Term*, 6> terms{&waypoints_, &smoothness_, &grip_,
                                         &halt_,      &edges_,      &obstacles_};
  if (!mpc_.solve(start, guess_, terms, result).solved) result = guess_;
  for (VehicleState& state : result.states)
    state = on_same_path(kinematic_, state, vehicle_, std::max(state.speed, 0.0));
}

void PathLayer::draw(Sketch& sketch) const {
  Polyline points;
  for (int k = 0; k < static_cast<int>(targets_.states.size()); ++k) {
    if (waypoints_.has_waypoint(k)) points.push_back(targets_.states[k].position);
  }
  sketch.add("waypoints", Sketch::Kind::kPoints, std::move(points));
}

}  // namespace wayfield
