#include "pilot/ego.hpp"

#include <utility>

#include "vehicle/pedals.hpp"

namespace wayfield {

Ego::Ego(const PilotConfig& config)
    : vehicle_(config.vehicle),
      config_(config.estimator),
      period_(config.period),
      max_age_(config.safety.max_age),
      learns_(config.planning.style == Style::kRace && config.planning.race.learns &&
              vehicle_.model == MotionModel::kDynamic) {
  if (config.planning.style == Style::kRace && vehicle_.model == MotionModel::kDynamic)
    tyres_.emplace(vehicle_);
}

void Ego::trust_poses() {
  config_.pose_jump = 0.0;
  estimator_ = {config_, vehicle_, period_};
}

bool Ego::measure(const Observation& observation) {
  measured_at_ += history_.carry_on(observation.time);
  const double time = observation.time - observation.age;
  const double since = time - measured_at_;
  if (since <= 1e-6 && since >= -max_age_ && observation.time >= measured_at_) return false;
  estimate(observation.state, time);
  follow_tyres(since);
  watch_direction(observation.state.speed);
  return true;
}

void Ego::follow_tyres(double step) {
  constexpr double kLongestStep = 0.15;  // s
  const VehicleState before = std::exchange(state_, estimator_.state());
  if (!tyres_ || !(step > 0.0 && step < kLongestStep) || state_.speed <= 0.0 ||
      estimator_.pose_in_doubt())
    return;
  // The steps of a noisy pose say little of its rates.
  tyres_->infer_slip(before, state_, step, config_.noise.any() ? 0.3 : 1.0);
  if (!learns_) return;
  tyres_->learn(before, state_, step);
  const Vehicle loaded = tyres_->fit().loaded(vehicle_, state_, state_.accel);
  estimator_.remodel(loaded, state_);
  history_.set_tyres(loaded);
  history_.learn_delay(measured_at_, state_.steer);
}

void Ego::watch_direction(double speed) {
  const double rolling = 0.15 * std::sqrt(vehicle_.scale()) + 4.0 * config_.noise.speed;
  const bool in_reverse = history_.gear_at(measured_at_) == Gear::kReverse;
  const bool was_wrong = std::exchange(rolls_wrong_way_, (in_reverse ? speed : -speed) > rolling);
  if (in_reverse && rolls_wrong_way_ && !was_wrong) ++wrong_starts_;
  if (in_reverse && speed < -rolling) wrong_starts_ = 0;
}

/// Cycles without a measurement are bridged by their commands.
void Ego::estimate(const VehicleState& measured, double time) {
  const Interval gap{measured_at_, time - period_};
  if (gap.width() > 0.9 * period_) {
    if (const auto reckoned = history_.reckoned(estimator_.state(), gap)) {
      estimator_.bridge(gap.width(), *reckoned);
      measured_at_ = gap.high;
    }
  }
  estimator_.shift(history_.gear_at(time));
  estimator_.update(time - measured_at_, measured, history_.mean_accel({measured_at_, time}));
  measured_at_ = time;
}

VehicleState Ego::expected(double now) const {
  return history_.expected(state_, now, now - measured_at_);
}

bool Ego::is_at_rest(double now) const {
  constexpr double kResting = 0.01;  // m/s
  constexpr double kSettling =
      0.2;  // s. A gear may not engage while it still rolls, however slowly.
  const bool is_exact = estimator_.state().speed == 0.0 && !config_.noise.any();
  if (!is_exact && held_for_ < kSettling + vehicle_.actuator_lag - 1e-6) return false;
  const VehicleState soon = as_pedals(expected(now), gear());
  return std::abs(estimator_.state().speed) < kResting && soon.speed < kResting &&
         soon.accel <= kResting;
}

/// An optimiser nears a halt ever more slowly; below a crawl, the brakes finish it.
bool Ego::halts(const Trajectory& trajectory) const {
  const double crawl = 0.15 * std::sqrt(vehicle_.scale());
  const double now = trajectory.states.front().speed;
  // A manoeuvre ends its stops itself, and may go just a few centimetres.
  if (trajectory.manoeuvre)
    return std::abs(now) < 0.2 * crawl && trajectory.at(trajectory.step).speed == 0.0;
  const double soon = std::max(trajectory.at(1.0).speed, trajectory.at(2.0).speed);
  return now < crawl && soon < (now == 0.0 ? crawl : now);
}

/// Whether the rear tyres slip outwards by clearly more than the turn needs of them. That takes a
/// measured yaw rate and lateral speed. In a race, the plan allows for it.
bool Ego::tail_slides() const {
  constexpr double kLeastSpeed = 4.0;    // m/s, for a car.
  constexpr double kLeastTurning = 1.0;  // m/s^2
  constexpr double kSliding = 0.04;      // rad
  const VehicleState& now = estimator_.state();
  const double turning = std::abs(now.speed * now.yaw_rate);
  if (tyres_ || now.lateral_speed == 0.0 || now.speed < kLeastSpeed * vehicle_.scale() ||
      turning < kLeastTurning)
    return false;
  const double outwards = std::copysign(1.0, now.yaw_rate) *
                          (vehicle_.rear_axle * now.yaw_rate - now.lateral_speed) / now.speed;
  const double rear_mass = vehicle_.mass * vehicle_.front_axle / vehicle_.wheelbase();
  return outwards > rear_mass * turning / vehicle_.rear_stiffness + kSliding;
}

Command Ego::follow(const Trajectory& trajectory, double now, double holding_brake,
                    bool steers_at_rest) {
  const VehicleState& state = trajectory.states.front();
  halting_ = halts(trajectory);
  held_for_ = halting_ ? held_for_ + period_ : 0.0;
  history_.shift(trajectory.gear);
  estimator_.shift(trajectory.gear);
  Command wanted = trajectory.command(period_);
  // Tyres that give all their grip to the brakes cannot hold the tail.
  if (constexpr double kEased = 0.7; tail_slides()) {
    const double eased = std::min(-vehicle_.comfort_brake, kEased * estimator_.state().accel);
    wanted.accel = std::max(wanted.accel, eased);
  }
  if (halting_)
    wanted = {-holding_brake, steers_at_rest || trajectory.manoeuvre ? wanted.steer : state.steer};
  const Command planned = history_.send(wanted, state, now);
  sent_at_ = now;

  Command trim = estimator_.trim();
  if (halting_) trim.accel = std::abs(trim.accel);  // Brakes hold against a pull either way.
  return shaper_.shape(planned, trim, as_pedals(state, gear()));
}

}  // namespace wayfield
