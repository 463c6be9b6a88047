#include "wayfield/vehicle/estimator.hpp"

#include <utility>

#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kLongestGap = 1.0;      // s
constexpr double kLongestFreeze = 0.3;   // s. A pose may come less often than the cycles.
constexpr double kConfirmation = 3.0;    // s for which a jump must last, to be believed.
constexpr double kGate = 6.0;            // Standard deviations.
constexpr double kYawJump = 0.35;        // rad
constexpr double kLargestPull = 3.0;     // m/s^2
constexpr double kLargestOffset = 0.15;  // rad
constexpr double kUsualOffset = 0.01;    // rad, before any has been learned.
constexpr double kSmallJump = 0.25;      // Of `pose_jump`.
constexpr double kTakingIn =
    0.1;  // Of `pose_jump` a second at first, and as much more each second.

/// Nearly `value` when it is well above `noise`, and nearly zero below.
double significant(double value, double noise) {
  return value * square(value) / (square(value) + square(noise));
}

}  // namespace

void StateEstimator::Chain::predict(double gain, Vec2 added_sigmas) {
  place += gain * (2.0 * both + gain * rate) + square(added_sigmas.x);
  both += gain * rate;
  rate += square(added_sigmas.y);
}

Vec2 StateEstimator::Chain::correct(Vec2 innovations, Vec2 sigmas) {
  const Vec2 by_rate = Vec2{both, rate} / (rate + square(sigmas.y));
  Vec2 move = innovations.y * by_rate;
  *this = {place - by_rate.x * both, both - by_rate.x * rate, rate - by_rate.y * rate};
  const Vec2 by_place = Vec2{place, both} / (place + square(sigmas.x));
  move += (innovations.x - move.x) * by_place;
  *this = {place - by_place.x * place, both - by_place.x * both, rate - by_place.y * both};
  return move;
}

void StateEstimator::shift(Gear gear) {
  if (std::exchange(gear_, gear) != gear) std::swap(pull_, other_pull_);
}

void StateEstimator::update(double step, const VehicleState& measured,
                            std::optional<double> accel) {
  const double gap = std::exchange(bridged_for_, 0.0);
  const bool follows = std::exchange(started_, true);
  if (follows && clock_slipped(measured, step)) step = period_;
  if (!follows || !(step > 0.0 && step <= kLongestGap)) {
    speed_check_.restart(measured);
    if (follows)
      take_on_trust(measured.position - state_.position -
                    period_ * state_.speed * direction(state_.yaw));
    return restart(measured);
  }
  if (config_.pose_jump == 0.0) return filter(step, measured, accel);
  const bool doubted = speed_in_doubt();
  VehicleState checked = measured;
  checked.speed =
      speed_check_.update(step + gap, measured, accel ? sign_of(gear_) * *accel : measured.accel);
  if (speed_check_.trusted()) return filter(step, checked, accel);
  // What the model has made of a false speed is of no use, and nothing more is learned from it.
  pull_ = other_pull_ = 0.0;
  if (!doubted && checked.speed != measured.speed) return restart(checked);
  filter(step, checked, std::nullopt);
}

void StateEstimator::filter(double step, const VehicleState& measured,
                            std::optional<double> accel) {
  const VehicleState expected = predicted(measured, accel, step);
  if (recants(measured.position - expected.position, step)) return restart(measured);
  const bool accepted = accepts_pose(measured, expected, step);
  if (doubted_for_ > kConfirmation && frozen_for_ == 0.0) {
    restart(measured);
    return;
  }
  VehicleState usable = measured;
  if (accepted) {
    usable.position = smoothed(measured.position, expected.position, step);
    if (reckoning_) take_on_trust(usable.position - expected.position);
  } else {
    usable.position = expected.position;
    usable.yaw = expected.yaw;
  }
  const double speed_before = state_.speed;
  const bool steady = !std::exchange(reckoning_, !accepted);
  reckoned_over_ = accepted ? 0.0 : reckoned_over_ + step * std::abs(expected.speed);
  state_ = config_.noise.any() ? corrected(usable, expected) : usable;
  if (accel && steady) {
    feel_brakes(sign_of(gear_) * (state_.speed - speed_before) / step, *accel, step);
    if (config_.trim) learn(expected, *accel, accepted);
  }
  state_.steer += trim().steer;
}

void StateEstimator::bridge(double step, const VehicleState& reckoned) {
  const double distance = norm(reckoned.position - state_.position);
  reckoning_ = true;
  bridged_for_ += step;
  reckoned_over_ += distance;
  along_.predict(step, {0.05 * distance, 0.5 * step});
  across_.predict(distance, {0.02 * distance, 0.02 * step});
  state_ = model_ = reckoned;
  last_measured_ = reckoned.position + held_back_;
}

void StateEstimator::restart(const VehicleState& measured) {
  const StateNoise& noise = config_.noise;
  state_ = model_ = measured;
  state_.steer += trim().steer;
  last_measured_ = measured.position;
  along_ = {square(noise.along), 0.0, square(noise.speed)};
  across_ = {square(noise.across), 0.0, square(noise.yaw)};
  held_back_ = {};
  reckoning_ = false;
  frozen_for_ = doubted_for_ = reckoned_over_ = 0.0;
}

/// After a gap, a pose that has jumped cannot be told from reckoning that has drifted.
void StateEstimator::take_on_trust(Vec2 leap) {
  if (is_near(leap, kSmallJump * config_.pose_jump)) return;
  leap_ = leap;
  leapt_ago_ = 0.0;
}

/// Whether the pose has soon jumped back from such a leap. That is believed at once.
bool StateEstimator::recants(Vec2 jump, double step) {
  leapt_ago_ += step;
  if (leapt_ago_ > kConfirmation || config_.pose_jump == 0.0 ||
      norm(jump + leap_) > 0.5 * norm(leap_))
    return false;
  leapt_ago_ = kInfinity;
  return true;
}

/// Whether two places are within `slack` and the noise of each other.
bool StateEstimator::is_near(Vec2 apart, double slack) const {
  const Vec2 local = Frame2{{}, direction(state_.yaw)}.unrotate(apart);
  // The moment of a measurement is less sure than its place.
  const double jitter = 0.3 * period_ * std::abs(state_.speed);
  return std::abs(local.x) <= slack + jitter + kGate * config_.noise.along &&
         std::abs(local.y) <= slack + kGate * config_.noise.across;
}

/// Whether the vehicle has come as far as in a period, and not as in the `step` of the clock.
bool StateEstimator::clock_slipped(const VehicleState& measured, double step) const {
  if (config_.pose_jump == 0.0) return false;
  const Vec2 velocity = 0.5 * (state_.speed + measured.speed) * direction(state_.yaw);
  const Vec2 way = measured.position - last_measured_;
  const double slack = kSmallJump * config_.pose_jump;
  return std::abs(measured.speed - state_.speed) < 1.0 + kGate * config_.noise.speed &&
         is_near(way - period_ * velocity, slack) && !is_near(way - step * velocity, slack);
}

VehicleState StateEstimator::predicted(const VehicleState& measured, std::optional<double> accel,
                                       double step) {
  VehicleState from = state_;
  from.steer += steering_offset_ - trim().steer;
  from.lateral_speed = model_.lateral_speed;
  from.yaw_rate = model_.yaw_rate;
  const double sign = sign_of(gear_);
  const double push =
      accel ? *accel + pull_ - trim().accel : 0.5 * sign * (from.accel + measured.accel);
  if (sign * from.speed < 0.0) from.speed = 0.0;
  model_ = obey(vehicle_, from, {push, measured.steer + steering_offset_}, step, gear_);

  // How far the model may be off after a second, as a random walk.
  const double root = std::sqrt(step);
  const bool held = model_.speed == 0.0 && push < 0.0;
  const double distance = step * model_.speed;
  const double sideways =
      0.002 + 0.004 * sign * model_.speed + 0.1 * std::abs(model_.lateral_speed);
  const double unlearned =
      config_.trim ? kUsualOffset / (1.0 + learned_over_ / (4.0 * vehicle_.wheelbase())) : 0.0;
  const double veering =
      0.3 * unlearned * sign * model_.speed / vehicle_.effective_wheelbase(model_.speed);
  along_.predict(step, root * Vec2{0.02, held ? 1e-3 : 0.12 + 0.1 * std::abs(push)});
  across_.predict(distance,
                  root * Vec2{sideways, 0.002 + 0.1 * std::abs(model_.yaw_rate) + veering});
  return model_;
}

bool StateEstimator::accepts_pose(const VehicleState& measured, const VehicleState& expected,
                                  double step) {
  const bool repeated = std::exchange(last_measured_, measured.position) == measured.position;
  if (config_.pose_jump == 0.0) return true;
  const double moving = 0.5 * vehicle_.scale() + kGate * config_.noise.speed;
  if (repeated && sign_of(gear_) * measured.speed > moving) {
    frozen_for_ += step;
    if (frozen_for_ > kLongestFreeze) doubted_for_ = step;
    return false;
  }
  frozen_for_ = 0.0;

  // Reckoning errs more, the further it goes.
  const double slack = config_.pose_jump + 0.02 * reckoned_over_ +
                       0.1 * std::max(step - period_, 0.0) * std::abs(expected.speed);
  const auto far = [&](Vec2 apart) { return !is_near(apart, slack); };
  const Vec2 jump = measured.position - held_back_ - expected.position;
  const double turn = std::abs(wrap_angle(measured.yaw - expected.yaw));
  // Noise, and the slack's growth, must not let a pose in that is still where it had jumped to.
  const bool still_away = doubted_for_ > 0.0 && norm(jump - jump_) < 0.5 * norm(jump) &&
                          !is_near(jump, kSmallJump * slack);
  if (!far(jump) && !still_away &&
      turn < kYawJump + step * std::abs(expected.yaw_rate) + kGate * config_.noise.yaw) {
    doubted_for_ = 0.0;
    return true;
  }
  if (far(jump - std::exchange(jump_, jump))) doubted_for_ = 0.0;
  doubted_for_ += step;
  return false;
}

/// A small jump is as often the receiver's error as its correction, so it is taken in gradually.
Vec2 StateEstimator::smoothed(Vec2 measured, Vec2 expected, double step) {
  const double size = config_.pose_jump;
  // Over a long way, the model errs by as much.
  if (size == 0.0 || step > 2.5 * period_ || reckoned_over_ > 2.0 * vehicle_.length)
    return measured - held_back_;
  const Vec2 apart = measured - expected;
  held_for_ += step;
  if (!is_near(apart - held_back_, kSmallJump * size) && is_near(apart, 1.5 * size)) {
    const bool jumped_back = is_near(apart, kSmallJump * size);
    if (held_back_ == Vec2{}) held_for_ = 0.0;
    held_back_ = jumped_back ? Vec2{} : apart;
  }
  const double taken_in = kTakingIn * size * (1.0 + held_for_) * step;
  held_back_ = std::max(1.0 - taken_in / (norm(held_back_) + 1e-12), 0.0) * held_back_;
  return measured - held_back_;
}

/// Two Kalman filters in the vehicle's frame, in which motion along it and across it do not mix.
VehicleState StateEstimator::corrected(const VehicleState& measured, const VehicleState& expected) {
  const StateNoise& noise = config_.noise;
  const Frame2 body = Frame2::at(expected.pose());
  const Vec2 apart = body.to_local(measured.position);
  const Vec2 along =
      along_.correct({apart.x, measured.speed - expected.speed}, {noise.along, noise.speed});
  const Vec2 across = across_.correct({apart.y, wrap_angle(measured.yaw - expected.yaw)},
                                      {noise.across, noise.yaw});
  VehicleState state = measured;
  state.position = body.to_world({along.x, across.x});
  state.yaw = expected.yaw + across.y;
  // A vehicle that is held by its brakes is not moved by noise.
  const bool held = expected.speed == 0.0 && std::abs(measured.speed) < kGate * noise.speed;
  state.speed = held ? 0.0 : expected.speed + along.y;
  return state;
}

/// Low grip shows only when more is asked for than it gives. What it gave is forgotten slowly.
void StateEstimator::feel_brakes(double achieved, double planned, double step) {
  constexpr double kProof = 0.25;     // s, once the actuators' stated lag is over.
  constexpr double kRecovery = 10.0;  // s in which the limit doubles.
  const double hardest = -vehicle_.accel_range(0.0).low;
  const bool weak =
      planned < -0.35 * hardest && achieved > 0.8 * planned && sign_of(gear_) * state_.speed > 0.5;
  weak_for_ = weak ? weak_for_ + step : 0.0;
  brakes_ *= std::exp2(step / kRecovery);
  if (weak_for_ > kProof + 1.6 * vehicle_.actuator_lag)
    brakes_ = std::max(-achieved, 0.2 * hardest);
  if (achieved < -brakes_) brakes_ = -achieved;
}

/// Integrates what the filter keeps having to correct.
void StateEstimator::learn(const VehicleState& expected, double accel, bool pose_accepted) {
  // At rest the brakes hide the pull, and at the limits the drive cannot make up for it.
  const bool rolls = expected.speed != 0.0 && (state_.speed != 0.0 || accel > 0.0);
  if (rolls && vehicle_.accel_range(state_.speed).contains(1.3 * (accel - pull_))) {
    const double memory = 0.8 + 5.0 * config_.noise.speed;  // s
    pull_ = std::clamp(pull_ + sign_of(gear_) * (state_.speed - expected.speed) / memory,
                       -kLargestPull, kLargestPull);
  }
  if (!pose_accepted || state_.speed < 0.3 * vehicle_.scale()) return;
  // In hard cornering, what the model gets wrong is the tyres.
  const double cornering =
      square(expected.speed * expected.yaw_rate / (0.3 * vehicle_.comfort_lateral));
  // As in recursive least squares, the first metres count most.
  const double longest = std::max(2.5 * state_.speed, 5.0 * vehicle_.wheelbase());
  const double memory = std::min(0.12 * longest + 0.4 * learned_over_, longest);  // m
  learned_over_ += period_ * state_.speed / (1.0 + square(cornering));
  const double change = wrap_angle(state_.yaw - expected.yaw) *
                        vehicle_.effective_wheelbase(state_.speed) /
                        (memory * (1.0 + square(cornering)));
  steering_offset_ = std::clamp(steering_offset_ + change, -kLargestOffset, kLargestOffset);
}

/// Small values are the traces of lag and noise, and are left to the planner's feedback.
Command StateEstimator::trim() const {
  // In a hard bend, the drag is that of sliding tyres, and pushing against it takes their grip.
  const double cornering = square(model_.speed * model_.yaw_rate / (0.45 * vehicle_.grip));
  const double share = pull_ < 0.0 ? std::max(1.0 - cornering, 0.0) : 1.0;
  return {share * significant(pull_, 0.15), significant(steering_offset_, 0.002)};
}

}  // namespace wayfield
