#include "wayfield/planners/freespace.hpp"

#include <memory>

#include "planners/freespace/manoeuvre_planner.hpp"
#include "planners/freespace/pace.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

Trajectory drive_along(const freespace::Leg& leg, double steer, const freespace::Chassis& chassis,
                       const Vehicle& vehicle) {
  Trajectory trajectory;
  trajectory.gear = leg.gear;
  trajectory.manoeuvre = true;
  const double sign = sign_of(leg.gear);
  const auto append = [&](const freespace::Progress& now, const Pose2& axle, double wheels) {
    const double yaw_rate = sign * now.speed * chassis.curvature_at(wheels);
    trajectory.states.push_back({chassis.body_at(axle).origin, axle.yaw, sign * now.speed, wheels,
                                 sign * now.accel, chassis.centre * yaw_rate, yaw_rate});
  };
  const freespace::Knot& first = leg.knots.front();
  const double turns =
      std::ceil(std::abs(first.steer - steer) / (chassis.steer_rate * trajectory.step));
  for (int k = 0; k < turns; ++k) append({}, first.pose, mix(steer, first.steer, k / turns));
  const freespace::Pace pace(chassis, vehicle, trajectory.step);
  for (freespace::Progress now;; now = pace.next(leg, now)) {
    const freespace::Knot knot = leg.at(chassis, now.s);
    // A leg keeps the rate on average from knot to knot, and the reserve makes up the rest.
    const double last = trajectory.states.empty() ? steer : trajectory.states.back().steer;
    append(now, knot.pose,
           Interval{last, last}.grown(vehicle.max_steer_rate * trajectory.step).clamp(knot.steer));
    if (now.stands() && now.s > leg.length() - 1e-3) return trajectory;
  }
}

}  // namespace

FreespacePlan plan_freespace(const FreespaceConfig& config, const Vehicle& vehicle,
                             const FreeSpace& space, const Pose2& start, const GoalPose& goal) {
  if (!is_finite(start.position) || !std::isfinite(start.yaw))
    throw InputError("freespace: the start's pose is not finite");
  freespace::check(goal);
  const freespace::Chassis chassis(validated(config), validated(vehicle));
  const RoadEdges ground(space.outline);
  const auto planner = std::make_unique<freespace::ManoeuvrePlanner>(chassis);
  planner->surroundings().reset(&ground);
  planner->begin(start, 0.0, goal);
  planner->work(kInfinity);

  FreespacePlan plan{.problem = planner->problem()};
  double steer = 0.0;
  for (std::size_t leg = 0; leg < planner->result().size(); ++leg) {
    plan.legs.push_back(drive_along(planner->result()[leg], steer, chassis, vehicle));
    steer = plan.legs.back().states.back().steer;
  }
  return plan;
}

}  // namespace wayfield
