#include "planners/risk/learning_bicycle.hpp"

#include <fmt/core.h>

#include "wayfield/base/error.hpp"

namespace wayfield::risk {
namespace {

using Outputs = LearnedDynamics::Outputs;

constexpr double kForgetting = 1e-4;
constexpr double kRoughness = 2.0;
constexpr double kDriftTime = 1.0;  // s

constexpr int index_of(Variable variable) { return static_cast<int>(variable); }

/// The gradient of a correction by each `Variable`.
std::array<double, kVariableCount> by_variables(const GpInput& by, double step) {
  using enum LearnedDynamics::Input;
  return {0.0,
          0.0,
          0.0,
          by[kSpeed],
          by[kSteer],
          by[kAccel],
          by[kLateralSpeed],
          by[kYawRate],
          by[kSteerRate],
          step * by[kAccel]};
}

/// Expects rough ground, so that it does not take the first jolts for a trend.
LearnedDynamics untrained(const Vehicle& vehicle, double step) {
  const LearnedDynamics smooth(vehicle, step);
  const auto process = [&](int output) {
    GpPrior prior = smooth.process(output).prior();
    prior.noise *= kRoughness;
    return SparseGp(prior, LearnedDynamics::kCapacity);
  };
  return {vehicle, step, {process(0), process(1), process(2)}};
}

/// A sensor that is not fitted reads zero.
bool lacks_sensors(const VehicleState& state) {
  return state.steer != 0.0 && (state.yaw_rate == 0.0 || state.lateral_speed == 0.0);
}

}  // namespace

LearningBicycle::LearningBicycle(const RiskConfig& config, const Vehicle& vehicle)
    : vehicle_(vehicle), step_(config.step), learns_(config.learn) {
  if (!config.model && !config.model_file.empty())
    throw InputError(config.model_file + ": risk.model is named, but has not been loaded");
  if (config.model && std::abs(config.model->step() - step_) > 1e-9) {
    throw InputError(fmt::format("risk.model was fitted for a step of {} s, but risk.step is {} s",
                                 config.model->step(), step_));
  }
  if (vehicle.model == MotionModel::kKinematic || !(config.model || learns_)) return;
  process_ = config.model ? *config.model : untrained(vehicle, step_);
}

void LearningBicycle::observe(double time, const VehicleState& state) {
  if (!process_ || !learns_) return;
  present_drift_ = drift_ * Interval{0.0, 1.0}.clamp(state.speed / process_->crawl() - 0.5);
  if (anchor_ && time > anchor_->last_time) {
    const double elapsed = time - anchor_->time;
    anchor_->pushed += (time - anchor_->last_time) * state.accel;
    anchor_->last_time = time;
    if (elapsed < 0.75 * step_) return;  // Short cycles are gathered into one sample.
    if (elapsed < 1.55 * step_) learn(anchor_->state, state, anchor_->pushed / elapsed, elapsed);
  }
  anchor_ = Anchor{time, state, time};
}

void LearningBicycle::learn(const VehicleState& from, const VehicleState& to, double accel,
                            double elapsed) {
  if (std::min(from.speed, to.speed) < process_->crawl() || lacks_sensors(to)) return;
  const double turn = (to.steer - from.steer) / elapsed;
  const VehicleState nominal =
      advance_pacejka(vehicle_, from, {turn, (accel - from.accel) / elapsed}, elapsed);
  const double share = step_ / elapsed;
  const Outputs residual{share * (to.speed - nominal.speed) - drift_,
                         share * (to.lateral_speed - nominal.lateral_speed),
                         share * (to.yaw_rate - nominal.yaw_rate)};
  // What no tyre could do is a fault of the measurement.
  const double jolt =
      std::hypot(residual[0], residual[1], 0.5 * vehicle_.wheelbase() * residual[2]);
  if (!(jolt < vehicle_.grip * step_)) return;

  const GpInput input = process_->input_of(from, {turn, (accel - from.accel) / step_});
  const auto expected = process_->correction(input);
  // The process would put a slope down to a weak drive, and be slow to unlearn that.
  drift_ += step_ / kDriftTime * (residual[0] - expected[0].value);
  process_->learn(input, residual, kForgetting);
}

VehicleState LearningBicycle::advance(const VehicleState& state, Rates rates,
                                      StepJacobian& jacobian) const {
  if (vehicle_.model == MotionModel::kKinematic)
    return wayfield::advance(vehicle_, state, rates, step_, jacobian);
  VehicleState next = advance_pacejka(vehicle_, state, rates, step_, jacobian);
  if (process_) correct(state, rates, next, jacobian);
  return next;
}

/// An error in a velocity builds up during the step, so it moves the pose too: for half of the step
/// if it grows evenly, and for nearly all of it if the tyres settle at once, as they do when slow.
void LearningBicycle::correct(const VehicleState& state, Rates rates, VehicleState& next,
                              StepJacobian& jacobian) const {
  using enum Variable;
  auto [forward, sideways, turning] = process_->correction(process_->input_of(state, rates));
  forward.value += present_drift_;
  const double settling =
      step_ * (vehicle_.front_stiffness + vehicle_.rear_stiffness) / vehicle_.mass;
  const double settled = settling / (settling + 4.0 * std::max(state.speed, 0.0));
  const double acting = 0.5 * step_ * (1.0 + settled);
  const double acting_by_speed = -2.0 * step_ * square(settled) / settling;
  const Frame2 body{{}, direction(state.yaw)};
  const Vec2 moved = body.rotate({0.5 * step_ * forward.value, acting * sideways.value});
  next.position += moved;
  next.yaw += acting * turning.value;
  next.speed += forward.value;
  next.lateral_speed += sideways.value;
  next.yaw_rate += turning.value;

  const auto add = [&](int column, Vec2 position, double yaw) {
    jacobian[index_of(kX)][column] += position.x;
    jacobian[index_of(kY)][column] += position.y;
    jacobian[index_of(kYaw)][column] += yaw;
  };
  add(index_of(kYaw), left_of(moved), 0.0);
  add(index_of(kSpeed), body.rotate({0.0, acting_by_speed * sideways.value}),
      acting_by_speed * turning.value);
  const auto of_forward = by_variables(forward.gradient, step_);
  const auto of_sideways = by_variables(sideways.gradient, step_);
  const auto of_turning = by_variables(turning.gradient, step_);
  for (int j = 0; j < kVariableCount; ++j) {
    add(j, body.rotate({0.5 * step_ * of_forward[j], acting * of_sideways[j]}),
        acting * of_turning[j]);
    jacobian[index_of(kSpeed)][j] += of_forward[j];
    jacobian[index_of(kLateralSpeed)][j] += of_sideways[j];
    jacobian[index_of(kYawRate)][j] += of_turning[j];
  }
}

Outputs LearningBicycle::variance(const VehicleState& state, Rates rates) const {
  Outputs variances{};
  if (!process_) return variances;
  // A vehicle at rest is not jolted.
  const double moving = Interval{0.0, 1.0}.clamp(state.speed / (4.0 * process_->crawl()));
  variances = process_->variance(process_->input_of(state, rates));
  for (double& variance : variances) variance *= square(moving);
  return variances;
}

}  // namespace wayfield::risk
