#include "vehicle/tyre_fit.hpp"

namespace wayfield {
namespace {

enum Value { kFront, kRear, kTransfer, kSaturation };

constexpr double kGravity = 9.81;
constexpr double kMassHeight = 0.37;   // Of the vehicle's.
constexpr double kLeastLoad = 0.2;     // Of an axle's own.
constexpr double kRollingSpeed = 1.0;  // m/s. Below it, slip angles mean little.
constexpr std::array<double, 4> kFirstDoubt{0.5, 0.5, 0.4, 0.5};
constexpr std::array<double, 4> kDrift{0.005, 0.005, 0.005, 0.03};  // In a second.
constexpr std::array<Interval, 4> kRanges{{{-1.2, 1.2}, {-1.2, 1.2}, {0.0, 2.0}, {0.0, 24.0}}};

Rates rates_between(const VehicleState& before, const VehicleState& now, double step) {
  return {(now.steer - before.steer) / step,
          ((now.speed - before.speed) / step - before.accel) / step};
}

}  // namespace

Vehicle TyreFit::loaded(Vehicle vehicle, const VehicleState& state, double accel) const {
  constexpr double kLeastSpare = 0.3;  // Of the grip, left for cornering at full braking.
  const double shift = accel / kGravity * kMassHeight * vehicle.height;
  const double spare =
      std::max(1.0 - values[kSaturation] * square(accel / vehicle.grip), square(kLeastSpare));
  const double per_peak = std::sqrt(values[kSaturation] / spare) / (vehicle.mass * vehicle.grip);
  // `other_arm` is the other axle's distance, and `gain` this one's share of the shift.
  const auto load = [&](double& stiffness, double factor, double other_arm, double gain,
                        double sliding) {
    const double own = std::max(1.0 + gain / other_arm, kLeastLoad);
    stiffness *=
        std::exp(factor) * std::max(1.0 + values[kTransfer] * gain / other_arm, kLeastLoad);
    const double force = stiffness * sliding / std::max(state.speed, kRollingSpeed);
    const double used = std::abs(force) * per_peak * vehicle.wheelbase() / (own * other_arm) + 1e-6;
    stiffness *= std::tanh(used) / used;
  };
  load(vehicle.front_stiffness, values[kFront], vehicle.rear_axle, -shift,
       state.speed * std::tan(state.steer) - state.lateral_speed -
           vehicle.front_axle * state.yaw_rate);
  load(vehicle.rear_stiffness, values[kRear], vehicle.front_axle, shift,
       vehicle.rear_axle * state.yaw_rate - state.lateral_speed);
  return vehicle;
}

double TyreFit::braking_left(const Vehicle& vehicle, double turning) const {
  Interval braking{0.0, vehicle.max_brake};
  for (int i = 0; i < 10; ++i) {
    const double tried = braking.middle();
    const double load = 1.0 - tried / kGravity * kMassHeight * vehicle.height / vehicle.front_axle;
    const bool holds =
        values[kSaturation] * (square(turning / std::max(load, kLeastLoad)) + square(tried)) <=
        square(vehicle.grip);
    (holds ? braking.low : braking.high) = tried;
  }
  return braking.high;
}

VehicleState TyreFit::step(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                           double step) const {
  return advance(loaded(vehicle, state, state.accel + step * rates.jerk), state, rates, step);
}

TyreLearner::TyreLearner(const Vehicle& vehicle) : vehicle_(vehicle) {
  for (std::size_t i = 0; i < 4; ++i) covariance_[i][i] = square(kFirstDoubt[i]);
}

void TyreLearner::learn(const VehicleState& before, const VehicleState& now, double step) {
  constexpr double kNudge = 1e-3;
  constexpr double kModelError = 0.08;  // Of the grip, in the side force.
  constexpr double kOutlier = 3.0;      // Standard deviations.
  // At a crawl the tyres do not show.
  if (square(now.speed) * vehicle_.max_curvature() < 0.3 * vehicle_.grip) return;
  const Rates rates = rates_between(before, now, step);
  // How fast each axle moves sideways.
  const auto axle = [&](const VehicleState& state, double arm) {
    return state.lateral_speed + arm * state.yaw_rate;
  };
  for (const double arm : {vehicle_.front_axle, -vehicle_.rear_axle}) {
    const double expected = axle(fit_.step(vehicle_, before, rates, step), arm);
    std::array<double, 4> slopes{};
    for (std::size_t i = 0; i < 4; ++i) {
      TyreFit nudged = fit_;
      nudged.values[i] += kNudge;
      slopes[i] = (axle(nudged.step(vehicle_, before, rates, step), arm) - expected) / kNudge;
    }
    std::array<double, 4> gains{};
    double variance = square(kModelError * vehicle_.grip * std::sqrt(0.05 * step));
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j < 4; ++j) gains[i] += covariance_[i][j] * slopes[j];
      variance += slopes[i] * gains[i];
    }
    const double most = kOutlier * std::sqrt(variance);
    const double miss = std::clamp(axle(now, arm) - expected, -most, most);
    if (!std::isfinite(miss + variance)) return;
    for (std::size_t i = 0; i < 4; ++i) {
      fit_.values[i] = kRanges[i].clamp(fit_.values[i] + gains[i] * miss / variance);
      for (std::size_t j = 0; j < 4; ++j) covariance_[i][j] -= gains[i] * gains[j] / variance;
    }
  }
  for (std::size_t i = 0; i < 4; ++i) {
    if (covariance_[i][i] < square(kFirstDoubt[i])) covariance_[i][i] += step * square(kDrift[i]);
  }
}

void TyreLearner::infer_slip(const VehicleState& before, VehicleState& now, double step,
                             double trust) const {
  const VehicleState model = fit_.step(vehicle_, before, rates_between(before, now, step), step);
  const double turned = wrap_angle(now.yaw - model.yaw);
  const double aside = Frame2::at(model.pose()).to_local(now.position).y;
  if (now.yaw_rate == 0.0) now.yaw_rate = model.yaw_rate + trust * turned / step;
  if (now.lateral_speed == 0.0)
    now.lateral_speed = model.lateral_speed + trust * (aside / step - 0.5 * now.speed * turned);
}

double TyreLearner::grip() const {
  // The last tenth of the peak takes as much slip again, and cannot be steered by.
  constexpr double kUsable = 0.9;
  const double doubt = std::sqrt(covariance_[kSaturation][kSaturation]);
  return kUsable * vehicle_.grip / std::sqrt(fit_.values[kSaturation] + doubt);
}

}  // namespace wayfield
