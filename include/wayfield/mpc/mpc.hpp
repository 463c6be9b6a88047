#pragma once

#include <memory>
#include <span>

#include "wayfield/mpc/dynamics.hpp"
#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

struct MpcOptions {
  int steps = 20;
  int control_steps = 20;  ///< Steering and acceleration are held after this many steps.
  double step = 0.1;
  int max_iterations = 10;
  /// It has converged when an iteration changes no steering angle by this many radians, and no
  /// acceleration by 25 times as many m/s^2.
  double tolerance = 0.002;
  /// The trust region at the start: how far an iteration may change a speed, in m/s, and a turn
  /// rate, in rad/s. It doubles after a full step and shrinks with a shortened one. If it is
  /// finite, the guess must keep the vehicle's limits.
  double trust_speed = kInfinity;
  double trust_turn_rate = kInfinity;
  /// No further QP is begun once the solver has taken this many iterations in all.
  int qp_budget = 10000;
  /// The states are moved as the QP says, and not driven anew from the inputs. They then follow
  /// the model only to first order, but an unstable model cannot carry them off.
  bool multiple_shooting = false;
};

struct MpcResult {
  bool solved = false;  ///< If not, the first QP failed, and the trajectory is not to be used.
  bool converged = false;
  int iterations = 0;
  int qp_iterations = 0;
  double cost = 0.0;  ///< With the penalties of broken limits.
};

/// Sequential quadratic programming over the vehicle's model: approximates the terms about a
/// trajectory, solves the QP, drives the model with the new inputs, and repeats. A step that raises
/// the cost is shortened. The vehicle's limits on inputs and their rates always hold.
class Mpc {
 public:
  /// `dynamics`, if given, replaces the vehicle's model, and outlives the loop.
  Mpc(const Vehicle& vehicle, const MpcOptions& options, const Dynamics* dynamics = nullptr);
  ~Mpc();

  /// `guess` need not obey the model. `result` does, starts at `scene.ego`, and may be `guess`
  /// itself. Does not allocate.
  MpcResult solve(const Scene& scene, const Trajectory& guess, std::span<const Term* const> terms,
                  Trajectory& result) noexcept;

  class Loop;

 private:
  std::unique_ptr<Loop> loop_;
};

}  // namespace wayfield
