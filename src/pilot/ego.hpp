#pragma once

#include "control/command_history.hpp"
#include "control/command_shaper.hpp"
#include "vehicle/tyre_fit.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/estimator.hpp"

namespace wayfield {

/// The pilot's own vehicle: its measurements go in, and its commands come out.
class Ego {
 public:
  explicit Ego(const PilotConfig& config);

  /// From now on poses are taken as they come, since they have passed sterner tests.
  void trust_poses();

  /// Takes in the observed state. False if it has been seen before, and so counts for nothing.
  bool measure(const Observation& observation);
  double measured_at() const { return measured_at_; }
  const StateEstimator& estimator() const { return estimator_; }
  /// The least that the brakes or the tyres have lately shown, m/s^2.
  double grip() const {
    return std::min(estimator_.brakes(), learns_ ? tyres_->grip() : kInfinity);
  }
  double delay() const { return history_.delay(); }
  const TyreFit* tyres() const { return tyres_ ? &tyres_->fit() : nullptr; }

  /// The state in which a command that is sent `now` will find the vehicle.
  VehicleState expected(double now) const;

  /// The command that follows `trajectory`, or holds the vehicle with `holding_brake` if it halts.
  /// The wheels are then held too, since an optimiser's wander, unless it `steers_at_rest`.
  Command follow(const Trajectory& trajectory, double now, double holding_brake,
                 bool steers_at_rest = false);
  /// That of the last command.
  Gear gear() const { return history_.gear(); }
  /// Whether it is measured to stand, and no command on its way will move it.
  bool is_at_rest(double now) const;
  /// Whether it sets off the wrong way, or has done so too often to be tried again. The gearbox has
  /// then failed, or the program takes no notice of the gear.
  bool defies_gear() const { return rolls_wrong_way_ || wrong_starts_ >= kMostWrongStarts; }
  /// Whether the last command holds the vehicle.
  bool halting() const { return halting_; }
  double last_sent_at() const { return sent_at_; }

  /// Something else has driven, so the next command goes on from the measured state.
  void let_go() {
    history_.clear();
    shaper_.forget();
    held_for_ = kInfinity;
    wrong_starts_ = 0;
  }

 private:
  static constexpr int kMostWrongStarts = 2;

  void watch_direction(double speed);
  void estimate(const VehicleState& measured, double time);
  void follow_tyres(double step);
  bool tail_slides() const;
  bool halts(const Trajectory& trajectory) const;

  Vehicle vehicle_;
  EstimatorConfig config_;
  double period_;
  double max_age_;
  StateEstimator estimator_{config_, vehicle_, period_};
  VehicleState state_;  ///< The estimator's, in a race with the sideways motion filled in.
  std::optional<TyreLearner> tyres_;  ///< Only in a race.
  bool learns_;
  CommandHistory history_{vehicle_, period_, max_age_};
  CommandShaper shaper_{vehicle_, period_};
  double measured_at_ = -kInfinity;
  double sent_at_ = 0.0;
  bool halting_ = false;
  double held_for_ = kInfinity;  ///< By the brakes, s.
  bool rolls_wrong_way_ = false;
  int wrong_starts_ = 0;  ///< In reverse, since it last went the right way in it.
};

}  // namespace wayfield
