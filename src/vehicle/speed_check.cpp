#include "wayfield/vehicle/speed_check.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace wayfield {
namespace {

constexpr double kSlowestPose = 0.3;     // s. A pose may come less often than the cycles.
constexpr double kHardestChange = 20.0;  // m/s^2. No tyre gives it.
constexpr int kLeastDisagreements = 3;   // A pose that jumps makes one, and two if it is smoothed.
constexpr double kLeastDisagreement = 0.25;  // s
constexpr double kFirstProof = 2.0;          // s

}  // namespace

double SpeedCheck::tolerance(double speed) const {
  return scale_ + 0.2 * std::abs(speed) + 4.0 * noise_.speed;
}

void SpeedCheck::begin_stretch(const VehicleState& measured) {
  from_ = measured.position;
  seconds_ = claimed_ = 0.0;
}

void SpeedCheck::restart(const VehicleState& measured) {
  last_ = measured;
  speed_ = measured.speed;
  disagreements_ = 0;
  begin_stretch(measured);
}

/// At rest a dead sensor agrees with the pose, so each relapse makes the wait for another try
/// longer.
void SpeedCheck::doubt() {
  if (!in_doubt()) last_proof_ = std::max(kFirstProof, 4.0 * last_proof_);
  proof_needed_ = last_proof_;
}

void SpeedCheck::judge_stretch(const VehicleState& measured, double way, double accel) {
  const double excess = (way - claimed_) / seconds_;
  const double fastest = std::max(std::abs(way), std::abs(claimed_)) / seconds_;
  const double by_pose = way / seconds_ + 0.5 * seconds_ * accel;
  // A reading that has failed once must show that it follows even a crawl.
  const double stricter = last_proof_ > 0.0 ? 0.7 * scale_ : 0.0;
  if (std::abs(excess) > tolerance(fastest) - stricter) {
    const int sense = excess > 0.0 ? 1 : -1;
    if (disagreements_ * sense <= 0) disagreed_for_ = disagreements_ = 0;
    disagreements_ = std::clamp(disagreements_ + sense, -kLeastDisagreements, kLeastDisagreements);
    disagreed_for_ += seconds_;
    if (std::abs(disagreements_) == kLeastDisagreements && disagreed_for_ > kLeastDisagreement)
      doubt();
  } else {
    disagreements_ = 0;
    if (std::abs(claimed_) / seconds_ > tolerance(0.0))
      last_proof_ = std::min(last_proof_, in_doubt() ? kFirstProof : 0.0);
    proof_needed_ = std::max(std::min(proof_needed_, last_proof_) - seconds_, 0.0);
  }
  speed_ = way * by_pose > 0.0 ? by_pose : 0.0;
  begin_stretch(measured);
}

/// Noise in the pose makes one step too long and the next too short. A false speed does not.
void SpeedCheck::learn_scatter(double excess, double step) {
  constexpr double kMemory = 3.0;  // s
  learned_for_ = std::min(learned_for_ + step, kMemory);
  const double sample = -excess * std::exchange(last_excess_, excess);
  scatter_ = std::max(mix(scatter_, sample, std::min(step / learned_for_, 1.0)), 0.0);
}

double SpeedCheck::update(double step, const VehicleState& measured, double accel) {
  const Vec2 heading = direction(last_.yaw + 0.5 * wrap_angle(measured.yaw - last_.yaw));
  const bool repeated = measured.position == last_.position;
  // A reading that falls as no vehicle can, while the pose goes on, needs no second look.
  const double leap = std::abs(last_.speed) - std::abs(measured.speed);
  const double moved = dot(measured.position - last_.position, heading) / step;
  if (leap > kHardestChange * step + tolerance(0.0) + 4.0 * noise_.speed &&
      std::abs(moved - last_.speed) < std::abs(moved - measured.speed)) {
    doubt();
    speed_ = last_.speed;
  }
  // A pose that comes less often than the cycles stands and leaps in turn, which is no noise.
  learn_scatter(repeated ? 0.0 : step * (moved - 0.5 * (last_.speed + measured.speed)), step);
  const double pose_noise = std::max(noise_.along, std::sqrt(scatter_));
  const double speed = speed_ + accel * step;
  speed_ = speed * speed_ > 0.0 ? speed : 0.0;
  seconds_ += step;
  claimed_ += 0.5 * step * (last_.speed + measured.speed);
  last_ = measured;

  // Over a shorter time, the pose's noise would be taken for speed.
  const double shortest = std::min(4.0 * pose_noise / scale_, 1.0);
  if (repeated && seconds_ > kSlowestPose && std::abs(measured.speed) > 0.5 * tolerance(0.0)) {
    restart(measured);  // A frozen pose says nothing of the speed.
  } else if (seconds_ >= shortest && (!repeated || seconds_ > kSlowestPose)) {
    judge_stretch(measured, dot(measured.position - from_, heading), accel);
  }
  const bool faster =
      std::abs(speed_) > std::abs(measured.speed) + 4.0 * pose_noise / std::max(shortest, step);
  return in_doubt() && faster ? speed_ : measured.speed;
}

}  // namespace wayfield
