#pragma once

#include <optional>

#include "wayfield/vehicle/estimator_config.hpp"
#include "wayfield/vehicle/speed_check.hpp"
#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Filters the measured state by the vehicle's model, rides out poses that jump or freeze, and
/// learns the two errors that last: a steering offset, and a pull along the vehicle. Without noise,
/// a pose that has not jumped and the speed pass through unchanged. Never allocates.
class StateEstimator {
 public:
  /// `period` is the usual time between measurements.
  StateEstimator(const EstimatorConfig& config, const Vehicle& vehicle, double period)
      : config_(config), vehicle_(vehicle), period_(period) {}

  /// `measured` is finite, and `step` seconds newer than the last. `accel` is the mean that was
  /// planned since, and empty if something else drove. After a step of over a second, or one back,
  /// it starts anew.
  void update(double step, const VehicleState& measured, std::optional<double> accel);

  /// The gear that is in effect from now on. `accel` is that of a command, in this gear.
  void shift(Gear gear);

  /// Bridges `step` seconds without measurements, after which the commands should have led to
  /// `reckoned`. The next pose is judged against that.
  void bridge(double step, const VehicleState& reckoned);

  /// At the last call's time. Its `steer` is where the wheels really point.
  const VehicleState& state() const { return state_; }
  /// The measured pose has jumped or frozen, and the state is dead-reckoned; or `speed_in_doubt`.
  bool pose_in_doubt() const { return doubted_for_ > 0.0 || speed_in_doubt(); }
  /// The measured speed and the pose's motion disagree, and the state has the greater of them.
  bool speed_in_doubt() const { return speed_check_.in_doubt(); }

  /// To be taken off a planned command, so that the vehicle does as planned.
  Command trim() const;
  /// The braking at which the vehicle has lately failed to slow any harder, m/s^2; else infinite.
  double brakes() const { return brakes_; }

  /// The model from now on, when more is known of the tyres. It may be unstable, so it goes on
  /// from the sideways motion of `state`.
  void remodel(const Vehicle& vehicle, const VehicleState& state) {
    vehicle_ = vehicle;
    model_.lateral_speed = state.lateral_speed;
    model_.yaw_rate = state.yaw_rate;
  }

 private:
  /// The covariance of the error in a place, and in what it is the integral of.
  struct Chain {
    double place = 0.0;
    double both = 0.0;
    double rate = 0.0;

    void predict(double gain, Vec2 added_sigmas);
    /// Returns how far to move the two estimates.
    Vec2 correct(Vec2 innovations, Vec2 sigmas);
  };

  void filter(double step, const VehicleState& measured, std::optional<double> accel);
  void restart(const VehicleState& measured);
  VehicleState predicted(const VehicleState& measured, std::optional<double> accel, double step);
  void take_on_trust(Vec2 leap);
  bool recants(Vec2 jump, double step);
  bool is_near(Vec2 apart, double slack) const;
  bool clock_slipped(const VehicleState& measured, double step) const;
  bool accepts_pose(const VehicleState& measured, const VehicleState& expected, double step);
  Vec2 smoothed(Vec2 measured, Vec2 expected, double step);
  VehicleState corrected(const VehicleState& measured, const VehicleState& expected);
  void feel_brakes(double achieved, double planned, double step);
  void learn(const VehicleState& expected, double accel, bool pose_accepted);

  EstimatorConfig config_;
  Vehicle vehicle_;
  double period_;
  SpeedCheck speed_check_{config_.noise, vehicle_.scale()};
  Gear gear_ = Gear::kForward;
  bool started_ = false;
  bool reckoning_ = false;      ///< The last pose was missing, or was not accepted.
  double reckoned_over_ = 0.0;  ///< The metres since a pose was accepted.
  double bridged_for_ = 0.0;    ///< The seconds since the last measurement.
  double brakes_ = kInfinity;
  double weak_for_ = 0.0;  ///< How long the brakes have fallen short.
  VehicleState state_;
  VehicleState model_;  ///< Holds the sideways motion that the steering alone would give.
  Vec2 last_measured_;
  Chain along_;              ///< And speed.
  Chain across_;             ///< And yaw.
  double pull_ = 0.0;        ///< In this gear, as a command sees it.
  double other_pull_ = 0.0;  ///< A slope turns round with the gear, and drag does not.
  double steering_offset_ = 0.0;
  double learned_over_ = 0.0;  ///< The metres from which the offset is known.
  Vec2 held_back_;             ///< What has not yet been taken in of small jumps.
  double held_for_ = 0.0;
  double frozen_for_ = 0.0;
  double doubted_for_ = 0.0;
  Vec2 jump_;  ///< From the reckoned place to the measured one, when last in doubt.
  Vec2 leap_;  ///< The same, when last taken on trust.
  double leapt_ago_ = kInfinity;
};

}  // namespace wayfield
