#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>

#include "wayfield/learning/gaussian_process.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {

/// One measured step. Positions and headings are not read.
struct Transition {
  VehicleState from;
  Rates rates;
  VehicleState to;
};

/// What `advance_pacejka` gets wrong over one step, as a Gaussian process for each of the speed,
/// the lateral speed and the yaw rate. The correction vanishes far from the data, and at a crawl.
class LearnedDynamics {
 public:
  /// Indices of a `GpInput`. The acceleration is the one that is held during the step.
  enum Input { kSpeed, kLateralSpeed, kYawRate, kSteer, kAccel, kSteerRate, kInputs };
  /// The outputs are the first inputs, one step later.
  static constexpr int kOutputs = 3;
  static constexpr std::array<std::string_view, kInputs> kNames{
      "speed", "lateral_speed", "yaw_rate", "steer", "accel", "steer_rate"};
  /// Inducing points of each process: what a fit chooses, and the room for learning online.
  static constexpr int kFittedPoints = 48;
  static constexpr int kCapacity = 64;

  using Outputs = std::array<double, kOutputs>;

  /// Knows nothing yet, and has priors that suit the vehicle's size.
  LearnedDynamics(const Vehicle& vehicle, double step);
  /// Throws InputError unless each process has `kInputs` inputs, and the step is positive.
  LearnedDynamics(const Vehicle& vehicle, double step, std::array<SparseGp, kOutputs> processes);

  /// Fits priors, inducing points and weights, and calls `starting` before each output. Throws
  /// InputError if fewer than 20 steps are above a crawl.
  static LearnedDynamics fit(const Vehicle& vehicle, double step, std::span<const Transition> steps,
                             const std::function<void(int output)>& starting = {});

  const Vehicle& vehicle() const { return vehicle_; }
  double step() const { return step_; }
  const SparseGp& process(int output) const { return processes_[output]; }
  /// m/s. Slower steps teach nothing, and the correction fades in from half of this.
  double crawl() const { return vehicle_.scale(); }

  GpInput input_of(const VehicleState& state, Rates rates) const;
  /// The measured outputs less the nominal model's.
  Outputs residual_of(const Transition& measured) const;

  /// What to add to the nominal outputs, with its gradient by `Input`.
  std::array<GpMean, kOutputs> correction(const GpInput& input) const;
  /// Of the outputs about the corrected prediction, noise included.
  Outputs variance(const GpInput& input) const;
  /// `advance_pacejka` by `step()`, with the correction.
  VehicleState predict(const VehicleState& state, Rates rates) const;

  /// Widens or narrows `variance` by how this residual and those before it fit it.
  void calibrate(const GpInput& input, const Outputs& residual);
  /// Calibrates and learns online, in bounded time and without allocating. `forgetting` is as in
  /// SparseGp::forget.
  void learn(const GpInput& input, const Outputs& residual, double forgetting = 0.0);

 private:
  Vehicle vehicle_;
  double step_;
  std::array<SparseGp, kOutputs> processes_;
  Outputs scales_{1.0, 1.0, 1.0};  ///< Of the variances. They are not stored.
};

}  // namespace wayfield
