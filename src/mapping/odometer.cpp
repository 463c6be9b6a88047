#include "mapping/odometer.hpp"

namespace wayfield {
namespace {

constexpr double kLongestReckoning = 1.0;  // s. Over a longer gap only the poses tell.
constexpr double kWheelSlip = 0.15;        // Share of the way by which a speed may be wrong.
constexpr double kHardestAccel = 20.0;     // m/s^2, where no speed is known.
constexpr double kHardestTurnIn = 5.0;     // rad/s^2

}  // namespace

Odometer::Move Odometer::move_to(const Motion& now) const {
  if (!last_) return {};
  const Pose2 told{Frame2::at(last_->pose).to_local(now.pose.position),
                   wrap_angle(now.pose.yaw - last_->pose.yaw)};
  const double dt = now.time - last_->time;
  const bool has_speed = now.speed && last_->speed;
  if (!(dt > 0.0 && dt <= kLongestReckoning) || (!has_speed && !rate_)) return {told, told};

  const double way = dt * (has_speed ? 0.5 * (*now.speed + *last_->speed) : rate_->position.x);
  const double doubt = has_speed ? kWheelSlip * std::abs(way) : kHardestAccel * square(dt);
  // No vehicle turns about a point within its own length, nor on the spot.
  Interval turns = Interval{0.0, 0.0}.grown((std::abs(way) + doubt) / (0.5 * length_));
  if (rate_) {
    const double last_turn = turns.clamp(dt * rate_->yaw);
    turns = turns.intersection(Interval{last_turn, last_turn}.grown(kHardestTurnIn * square(dt)));
  }
  const double turn = turns.clamp(told.yaw);
  const Vec2 expected = way * direction(0.5 * turn);
  // In a turn the centre also moves sideways, as it swings about the rear axle.
  const double slack = doubt + 0.5 * length_ * std::abs(turn);
  const Vec2 surprise = told.position - expected;
  return {told, {expected + std::min(norm(surprise), slack) * normalized(surprise), turn}};
}

void Odometer::settle(const Motion& now, const Pose2& move) {
  const double dt = last_ ? now.time - last_->time : 0.0;
  rate_.reset();
  if (dt > 0.0 && dt <= kLongestReckoning) rate_ = {move.position / dt, move.yaw / dt};
  last_ = now;
}

}  // namespace wayfield
