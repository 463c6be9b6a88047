#pragma once

#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/speed_check.hpp"

namespace wayfield {

/// The vehicle's pose from lidar scans and a map, and between them by dead reckoning.
class PoseFinder {
 public:
  PoseFinder(const PilotConfig& config, const Cloud& map, const Pose3& first_guess);

  /// The observed state, whose values other than the pose are plausible, with the pose put in,
  /// and the speed too if the scans contradict it.
  VehicleState locate(const Observation& observation);

  /// Why the pose cannot be driven by, as a literal. Empty if it can.
  std::string_view problem() const;

  const Fix& fix() const { return fix_; }

 private:
  void reckon(const VehicleState& state, double elapsed);
  double checked_speed(double time, const VehicleState& located);
  bool is_lost() const { return unmatched_for_ > coast_time_; }

  Vehicle vehicle_;
  double coast_time_;
  Localizer localizer_;
  SpeedCheck speed_check_;
  Fix fix_;
  Pose3 pose_;
  VehicleState last_;
  double checked_at_ = kInfinity;  ///< The time of the last match that the speed was compared with.
  double last_time_ = kInfinity;
  double unmatched_for_ = kInfinity;  ///< s
};

}  // namespace wayfield
