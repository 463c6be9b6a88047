#pragma once

#include <optional>
#include <vector>

#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// The commands that were sent and may not yet have taken effect.
class CommandHistory {
 public:
  /// s. After a longer one between cycles, something else may have driven.
  static constexpr double kLongestPause = 1.0;

  /// Measurements may be up to `max_age` seconds old.
  CommandHistory(const Vehicle& vehicle, double period, double max_age = 0.0);

  /// Begins a cycle, and forgets commands that are too old to go on from. A clock that has run back
  /// is taken to have gone on by a period; the result is what that adds to earlier times.
  double carry_on(double now);
  void clear() { sent_.clear(); }

  /// The state in which the next command will find the vehicle. Its steering and acceleration are
  /// the last commanded ones, so that lagging actuators do not drag the plan back.
  VehicleState expected(const VehicleState& measured, double now, double age = 0.0) const;

  /// Where the commands have taken a vehicle that was in `state` at the start of `times`, if there
  /// was one for every cycle.
  std::optional<VehicleState> reckoned(VehicleState state, Interval times) const;

  /// The mean of the accelerations that were in effect during `times`, if they are all known.
  std::optional<double> mean_accel(Interval times) const;

  /// The gear of the commands from now on.
  void shift(Gear gear) { gear_ = gear; }
  Gear gear() const { return gear_; }
  /// The one that was in effect just before `time`.
  Gear gear_at(double time) const;

  /// Brings `wanted` within the limits and rate limits, and remembers it. `state` is as expected.
  Command send(Command wanted, const VehicleState& state, double now);

  /// Lengthens the actuators' delay by as much as the wheels are found to trail their commands.
  /// They stood at `steer` at `time`.
  void learn_delay(double time, double steer);
  double delay() const { return vehicle_.actuator_delay; }

  /// Takes the stiffnesses of `loaded` into the model.
  void set_tyres(const Vehicle& loaded) {
    vehicle_.front_stiffness = loaded.front_stiffness;
    vehicle_.rear_stiffness = loaded.rear_stiffness;
  }

 private:
  struct Sent {
    double time;
    Command command;
    Gear gear;
  };

  bool covers(Interval times) const;
  /// Returns the last command.
  Command drive(VehicleState& state, Interval times) const;

  Vehicle vehicle_;
  double period_;
  double stated_delay_ = vehicle_.actuator_delay;
  double turning_seen_ = 0.0;  ///< A fading sum of the squared rates of steering.
  Gear gear_ = Gear::kForward;
  std::vector<Sent> sent_;  ///< Oldest first.
};

}  // namespace wayfield
