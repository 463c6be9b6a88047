#pragma once

#include <deque>
#include <random>

#include "wayfield/sim/plant_mismatch.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// What acts on the dynamic plant without the pilot's knowledge.
struct Disturbances {
  PlantMismatch mismatch;
  const Landscape* landscape = nullptr;  ///< Outlives the plant. Null: level ground.
  int seed = 0;
};

/// The simulated vehicle. It shares no equations with the planners' models.
class Plant {
 public:
  Plant(const Vehicle& vehicle, const SimConfig& config, double period, const VehicleState& start,
        const Disturbances& disturbances = {});

  const VehicleState& state() const { return state_; }

  void set_grip_factor(double factor) { disturbances_.mismatch.grip_factor = factor; }

  /// Takes a command, and moves on by one period.
  void step(Command command, Gear gear = Gear::kForward);

 private:
  struct Order {
    Command command;
    Gear gear = Gear::kForward;
  };

  void shift(Gear gear);
  void step_kinematic(Command command);
  void step_dynamic(double step);
  void move_actuators(Command command, double time_left, double step);
  Vec2 slope_pull() const;
  std::array<double, 3> jolts(double step);

  Vehicle vehicle_;
  SimConfig config_;
  Disturbances disturbances_;
  double period_;
  int substeps_;
  VehicleState state_;
  Gear gear_ = Gear::kForward;   ///< The one that is engaged.
  std::deque<Order> in_flight_;  ///< One per substep.
  int substeps_left_ = 0;        ///< Until the acting command is replaced.
  double steer_demand_;          ///< The rate-limited angle that the wheels lag behind.
  double drive_;                 ///< Force per mass that the drive or the brakes apply.
  std::mt19937 random_;
  std::array<double, 3> bumps_{};  ///< Of unit variance: lengthwise, and sideways at each axle.
};

}  // namespace wayfield
