#pragma once

#include "wayfield/vehicle/estimator_config.hpp"
#include "wayfield/vehicle/state.hpp"

namespace wayfield {

/// Checks the measured speed against the way that the measured pose goes. Never allocates.
class SpeedCheck {
 public:
  /// `scale` is the vehicle's.
  SpeedCheck(const StateNoise& noise, double scale) : noise_(noise), scale_(scale) {}

  /// `measured` is `step` seconds newer than the last, and `accel` is the mean that is expected
  /// since. Returns the speed to go by: the measured one, or while in doubt the greater of the two.
  double update(double step, const VehicleState& measured, double accel);
  /// After a gap in the measurements. A doubt stays.
  void restart(const VehicleState& measured);

  /// They have disagreed, and have not agreed for long enough since.
  bool in_doubt() const { return proof_needed_ > 0.0; }
  /// They have never disagreed, or have since agreed in motion.
  bool trusted() const { return last_proof_ == 0.0; }

 private:
  void begin_stretch(const VehicleState& measured);
  void judge_stretch(const VehicleState& measured, double way, double accel);
  void learn_scatter(double excess, double step);
  void doubt();
  double tolerance(double speed) const;

  StateNoise noise_;
  double scale_;
  VehicleState last_;
  double speed_ = 0.0;  ///< By the poses.
  // The pose's variance along the way as it shows itself, m^2, since it may not have been set.
  double scatter_ = 0.0;
  double learned_for_ = 0.0;
  double last_excess_ = 0.0;
  // The stretch over which the two are compared.
  Vec2 from_;
  double seconds_ = 0.0;
  double claimed_ = 0.0;  ///< By the measured speed, m.
  // Stretches in a row that have disagreed in the same sense, which is the count's sign.
  int disagreements_ = 0;
  double disagreed_for_ = 0.0;
  double proof_needed_ = 0.0;  ///< Seconds of agreement.
  double last_proof_ = 0.0;  ///< What the last doubt needed; zero once both have agreed in motion.
};

}  // namespace wayfield
