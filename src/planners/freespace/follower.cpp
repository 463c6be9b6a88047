#include "planners/freespace/follower.hpp"

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::freespace {
namespace {

enum Error { kOffset, kHeading, kWheel, kUnused, kTurn, kUnusedInput };

}  // namespace

Follower::Follower(const Chassis& chassis, const Vehicle& vehicle, double period)
    : chassis_(chassis), vehicle_(vehicle), step_(std::max(period, 0.1)) {}

Progress Follower::locate(const Leg& leg, const VehicleState& ego, double s) const {
  const double sign = sign_of(leg.gear);
  const Vec2 axle = chassis_.axle_of(ego.pose()).position;
  for (int i = 0; i < 4; ++i) {
    const Pose2 near = leg.at(chassis_, s).pose;
    s += sign * dot(direction(near.yaw), axle - near.position);
  }
  const double speed = std::max(sign * ego.speed, 0.0);
  return {s, speed, speed > 0.0 ? sign * ego.accel : std::max(sign * ego.accel, 0.0)};
}

void Follower::begin(const VehicleState& ego, Gear gear, Trajectory& out) const {
  out.step = step_;
  out.gear = gear;
  out.manoeuvre = true;
  out.states.assign(1, ego);
}

void Follower::append(Command command, Trajectory& out) const {
  const VehicleState now = out.states.back();
  const double most = vehicle_.max_steer_rate * step_;
  command.steer = Interval{now.steer, now.steer}.grown(most).clamp(
      std::clamp(command.steer, -vehicle_.max_steer, vehicle_.max_steer));
  out.states.push_back(obey(vehicle_, now, command, step_, out.gear));
  if (std::abs(out.states.back().speed) < 1e-8) out.states.back().speed = 0.0;
}

void Follower::halt(const VehicleState& ego, Gear gear, Trajectory& out) const {
  begin(ego, gear, out);
  Progress now{0.0, std::max(sign_of(gear) * ego.speed, 0.0), sign_of(gear) * ego.accel};
  for (int k = 0; k < kSteps; ++k) {
    now = pace_.braked(now);
    append({now.accel, ego.steer}, out);
  }
}

void Follower::follow(const Leg& leg, const VehicleState& ego, Progress now, Stops stops,
                      Trajectory& out) {
  constexpr double kWheelsSet = 0.005;  // rad
  begin(ego, leg.gear, out);
  const double first_steer = leg.at(chassis_, now.s).steer;
  while (now.stands() && std::abs(out.states.back().steer - first_steer) > kWheelsSet) {
    append({0.0, first_steer}, out);
    if (out.states.size() > kSteps) return;
  }
  progress_[0] = now;
  for (int k = 0; k < kSteps; ++k) progress_[k + 1] = pace_.next(leg, progress_[k], stops);
  const bool moves = progress_.back().s > now.s;
  const bool steers = moves && steer(leg, out.states.back());
  for (int k = 1; k <= kSteps; ++k) {
    append({progress_[k].accel,
            steers ? solution_[k].z[kWheel] : leg.at(chassis_, progress_[k].s).steer},
           out);
  }
}

bool Follower::steer(const Leg& leg, const VehicleState& state) {
  // Against the square of the offset, for each metre. An error then fades within about a wheelbase.
  const double heading_weight = 0.3 * square(chassis_.wheelbase);
  const double wheel_weight = square(0.25 * chassis_.wheelbase);
  const double turn_weight = 0.3 * wheel_weight * chassis_.wheelbase;
  const double last_way = 2.0 * chassis_.wheelbase;  // What the horizon's end counts for, m.

  Knot here = leg.at(chassis_, progress_[0].s);
  const Pose2 axle = chassis_.axle_of(state.pose());
  problem_.initial_state = {Frame2::at(here.pose).to_local(axle.position).y,
                            wrap_angle(axle.yaw - here.pose.yaw), state.steer, 0.0};
  for (int k = 0; k <= kSteps; ++k) {
    Problem::Stage& stage = problem_.stages[k];
    const Knot next = leg.at(chassis_, progress_[std::min(k + 1, kSteps)].s);
    const double way = sign_of(leg.gear) * (next.s - here.s);
    const double wheel = 0.5 * (here.steer + next.steer);
    const double curvature = chassis_.curvature_at(wheel);
    const double per_wheel =
        way * (1.0 / chassis_.wheelbase + chassis_.wheelbase * square(curvature));
    stage.dynamics[kHeading] = {-way * square(curvature), 1.0, per_wheel, 0.0, 0.5 * per_wheel};
    stage.offset[kHeading] =
        way * curvature - per_wheel * wheel - wrap_angle(next.pose.yaw - here.pose.yaw);
    stage.dynamics[kOffset] = {1.0, way, 0.5 * way * per_wheel, 0.0, 0.25 * way * per_wheel};
    stage.offset[kOffset] = 0.5 * way * stage.offset[kHeading];
    stage.dynamics[kWheel] = {0.0, 0.0, 1.0, 0.0, 1.0};

    const auto weigh = [&](Error error, double weight, double wanted) {
      stage.hessian[error][error] = weight / std::pow(chassis_.scale, 3);
      stage.gradient[error] = -stage.hessian[error][error] * wanted;
    };
    const double counts = k == kSteps ? last_way : std::abs(way);
    weigh(kOffset, counts, 0.0);
    weigh(kHeading, counts * heading_weight, 0.0);
    weigh(kWheel, (std::abs(way) + 0.01 * chassis_.wheelbase) * wheel_weight, here.steer);
    weigh(kTurn, turn_weight, next.steer - here.steer);
    weigh(kUnusedInput, 1.0, 0.0);
    // Wheels that begin beyond their lock may take their time to come back.
    const double turn = vehicle_.max_steer_rate * step_;
    stage.upper[kWheel] = std::max(vehicle_.max_steer, std::abs(state.steer) - 0.5 * k * turn);
    stage.lower[kWheel] = -stage.upper[kWheel];
    stage.upper[kTurn] = turn;
    stage.lower[kTurn] = -turn;
    here = next;
  }
  const QpStatus status = solver_.solve(problem_, solution_, {.tolerance = 1e-8}).status;
  return status == QpStatus::kSolved || status == QpStatus::kIterationLimit;
}

}  // namespace wayfield::freespace
