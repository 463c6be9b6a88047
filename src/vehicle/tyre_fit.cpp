#include "vehicle/tyre_fit.hpp"

namespace wayfield {
namespace {

enum Value { kFront, kRear, kTransfer, kSoftening };

constexpr double kGravity = 9.81;
constexpr double kMassHeight = 0.37;  // Of the vehicle's.
// A tyre by Pacejka's formula has lost this share of its stiffness when it nears its peak.
constexpr double kSofteningAtPeak = 0.5;
constexpr std::array<double, 4> kFirstDoubt{0.25, 0.25, 0.4, 0.25};
constexpr std::array<double, 4> kDrift{0.005, 0.005, 0.005, 0.015};  // In a second.
constexpr std::array<Interval, 4> kRanges{{{-1.2, 1.2}, {-1.2, 1.2}, {0.0, 2.0}, {0.0, 12.0}}};

Rates rates_between(const VehicleState& before, const VehicleState& now, double step) {
  return {(now.steer - before.steer) / step,
          ((now.speed - before.speed) / step - before.accel) / step};
}

}  // namespace

Vehicle TyreFit::loaded(Vehicle vehicle, const VehicleState& state, double accel) const {
  constexpr double kSoftest = 0.35;
  const double shift = values[kTransfer] * accel / kGravity * kMassHeight * vehicle.height;
  const double used = (square(state.speed * state.yaw_rate) + square(accel)) / square(vehicle.grip);
  const double left = std::max(1.0 - values[kSoftening] * used, kSoftest);
  vehicle.front_stiffness *=
      std::exp(values[kFront]) * left * std::max(1.0 - shift / vehicle.rear_axle, 0.2);
  vehicle.rear_stiffness *=
      std::exp(values[kRear]) * left * std::max(1.0 + shift / vehicle.front_axle, 0.2);
  return vehicle;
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
  const double softening = fit_.values[kSoftening] + std::sqrt(covariance_[kSoftening][kSoftening]);
  return vehicle_.grip * std::sqrt(kSofteningAtPeak / softening);
}

}  // namespace wayfield
