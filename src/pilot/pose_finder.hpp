#pragma once

#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// The vehicle's pose from lidar scans and a map, and between them by dead reckoning.
class PoseFinder {
 public:
  PoseFinder(const PilotConfig& config, const Cloud& map, const Pose3& first_guess);

  /// The observed state, whose values other than the pose are plausible, with the pose put in.
  VehicleState locate(const Observation& observation);

  /// Why the pose cannot be driven by, as a literal. Empty if it can.
  std::string_view problem() const;

  const Fix& fix() const { return fix_; }

 private:
  void reckon(const VehicleState& state, double elapsed);
  bool is_lost() const { return unmatched_for_ > coast_time_; }

  Vehicle vehicle_;
  double coast_time_;
  Localizer localizer_;
  Fix fix_;
  Pose3 pose_;
  VehicleState last_;
  double last_time_ = kInfinity;
  double unmatched_for_ = kInfinity;  ///< s
};

}  // namespace wayfield
