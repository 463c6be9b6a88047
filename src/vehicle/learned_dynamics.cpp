#include "vehicle/learned_dynamics.hpp"

#include <fmt/core.h>

#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

/// Expects errors of about a tenth of the grip, which vary slowly over the range of driving.
SparseGp untrained_process(const Vehicle& vehicle, double step, int output) {
  const double speed = vehicle.cruise_speed;
  const double yaw_rate = 0.5 * vehicle.grip / speed;
  const double lever = output == LearnedDynamics::kYawRate ? 0.5 * vehicle.wheelbase() : 1.0;
  const double size = 0.1 * vehicle.grip * step / lever;
  const GpInput range{speed,
                      0.06 * speed,
                      yaw_rate,
                      0.3 * vehicle.max_steer,
                      0.5 * vehicle.grip,
                      2.0 * vehicle.max_steer_rate};
  return {GpPrior{.inputs = LearnedDynamics::kInputs,
                  .length = range,
                  .signal = 0.5 * size,
                  .noise = 0.1 * size,
                  .trend = size,
                  .centre = {speed},
                  .reach = range},
          LearnedDynamics::kCapacity};
}

/// The share of the correction that applies at a speed, and its derivative.
std::pair<double, double> fade_in(double speed, double crawl) {
  const double x = std::clamp(2.0 * speed / crawl - 1.0, 0.0, 1.0);
  return {x * x * (3.0 - 2.0 * x), 12.0 * x * (1.0 - x) / crawl};
}

}  // namespace

LearnedDynamics::LearnedDynamics(const Vehicle& vehicle, double step)
    : LearnedDynamics(vehicle, step,
                      {untrained_process(vehicle, step, kSpeed),
                       untrained_process(vehicle, step, kLateralSpeed),
                       untrained_process(vehicle, step, kYawRate)}) {}

LearnedDynamics::LearnedDynamics(const Vehicle& vehicle, double step,
                                 std::array<SparseGp, kOutputs> processes)
    : vehicle_(vehicle), step_(step), processes_(std::move(processes)) {
  const auto fits = [](const SparseGp& process) { return process.prior().inputs == kInputs; };
  if (!(step > 0.0) || !std::ranges::all_of(processes_, fits)) {
    throw InputError("learned dynamics need a positive step, and processes of six inputs");
  }
}

LearnedDynamics LearnedDynamics::fit(const Vehicle& vehicle, double step,
                                     std::span<const Transition> steps,
                                     const std::function<void(int)>& starting) {
  constexpr std::size_t kFewest = 20;
  LearnedDynamics model(vehicle, step);
  for (int output = 0; output < kOutputs; ++output) {
    std::vector<GpSample> samples;
    for (const Transition& measured : steps) {
      if (measured.from.speed < model.crawl()) continue;
      samples.push_back(
          {model.input_of(measured.from, measured.rates), model.residual_of(measured)[output]});
    }
    if (samples.size() < kFewest) {
      throw InputError(fmt::format("{} steps are faster than {:.2f} m/s, and a fit needs {}",
                                   samples.size(), model.crawl(), kFewest));
    }
    if (starting) starting(output);
    model.processes_[output] = fit_to_series(samples, kInputs, kFittedPoints, kCapacity);
  }
  return model;
}

GpInput LearnedDynamics::input_of(const VehicleState& state, Rates rates) const {
  return {state.speed,
          state.lateral_speed,
          state.yaw_rate,
          state.steer,
          state.accel + step_ * rates.jerk,
          rates.steer};
}

LearnedDynamics::Outputs LearnedDynamics::residual_of(const Transition& measured) const {
  const VehicleState nominal = advance_pacejka(vehicle_, measured.from, measured.rates, step_);
  return {measured.to.speed - nominal.speed, measured.to.lateral_speed - nominal.lateral_speed,
          measured.to.yaw_rate - nominal.yaw_rate};
}

std::array<GpMean, LearnedDynamics::kOutputs> LearnedDynamics::correction(
    const GpInput& input) const {
  const auto [share, slope] = fade_in(input[kSpeed], crawl());
  std::array<GpMean, kOutputs> means;
  for (int output = 0; output < kOutputs; ++output) {
    GpMean& mean = means[output] = processes_[output].mean(input);
    for (double& entry : mean.gradient) entry *= share;
    mean.gradient[kSpeed] += slope * mean.value;
    mean.value *= share;
  }
  return means;
}

LearnedDynamics::Outputs LearnedDynamics::variance(const GpInput& input) const {
  const double share = fade_in(input[kSpeed], crawl()).first;
  Outputs variances;
  for (int output = 0; output < kOutputs; ++output) {
    const SparseGp& process = processes_[output];
    variances[output] =
        scales_[output] * (square(share) * process.variance(input) + square(process.prior().noise));
  }
  return variances;
}

VehicleState LearnedDynamics::predict(const VehicleState& state, Rates rates) const {
  const std::array<GpMean, kOutputs> means = correction(input_of(state, rates));
  VehicleState next = advance_pacejka(vehicle_, state, rates, step_);
  next.speed += means[kSpeed].value;
  next.lateral_speed += means[kLateralSpeed].value;
  next.yaw_rate += means[kYawRate].value;
  return next;
}

void LearnedDynamics::calibrate(const GpInput& input, const Outputs& residual) {
  constexpr double kMemory = 50.0;  // Samples.
  constexpr Interval kScales{0.01, 400.0};
  const std::array<GpMean, kOutputs> means = correction(input);
  const Outputs variances = variance(input);
  for (int output = 0; output < kOutputs; ++output) {
    const double surprise = square(residual[output] - means[output].value) / variances[output];
    scales_[output] = kScales.clamp(scales_[output] * mix(1.0, surprise, 1.0 / kMemory));
  }
}

void LearnedDynamics::learn(const GpInput& input, const Outputs& residual, double forgetting) {
  if (input[kSpeed] < crawl()) return;
  calibrate(input, residual);
  for (int output = 0; output < kOutputs; ++output) {
    processes_[output].forget(forgetting);
    processes_[output].learn({input, residual[output]});
  }
}

}  // namespace wayfield
