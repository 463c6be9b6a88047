#pragma once

#include <deque>
#include <optional>
#include <random>

#include "sim/lidar.hpp"
#include "sim/traffic.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// What the pilot is told of the simulated world: with noise, and with the scenario's faults.
class Sensors {
 public:
  /// The arguments outlive it.
  Sensors(const Scenario& scenario, const RunConfig& config, int seed);

  /// Null if neither perception nor localisation needs one.
  const Lidar* lidar() const { return lidar_ ? &*lidar_ : nullptr; }

  /// The route's lights are reported from now on, like those of the scenario's tasks.
  void add_lights_of(const Route& route);

  /// The result's spans are valid until the next call.
  Observation observe(double time, const VehicleState& state, std::span<const Object> objects,
                      const Traffic& traffic);
  /// From before the start, when only the lidar is on and nothing has gone wrong.
  Observation warm_up(double time, const VehicleState& state, std::span<const Solid> solids);

 private:
  struct Snapshot {
    double time = 0.0;
    Pose2 pose;
    VehicleState measured;
    std::vector<Object> objects;
    std::vector<Solid> solids;
  };

  VehicleState measure(VehicleState state);
  void spoil(Snapshot& snapshot);
  const InjectedFault* active(InjectedFault::Kind kind, double time) const;

  const Scenario& scenario_;
  const RunConfig& config_;
  std::mt19937 random_;
  std::optional<Lidar> lidar_;
  std::vector<std::optional<Frame2>> onsets_;  ///< The vehicle when each fault began.
  std::deque<Snapshot> past_;                  ///< The first is the one that was last reported.
  std::vector<SignalState> signals_;  ///< The scenario's lights, then those that only a map has.
  CloudView cloud_;
};

}  // namespace wayfield
