#include "wayfield/road/speed_profile.hpp"

#include <span>

namespace wayfield {
namespace {

/// The speeds, `spacing` apart, at which wheels that turn at `rate` come back from a tight turn in
/// time; infinite elsewhere. They do so only after the line has, since the rear axle trails the
/// centre.
void limit_by_unwinding(const ReferenceLine& line, const Vehicle& vehicle, double rate,
                        double spacing, std::span<double> speeds) {
  constexpr double kTight = 0.45;    // rad of the wheels
  constexpr double kMostSlip = 1.2;  // rad
  const std::span<double> steers = speeds;
  double slip = 0.0;
  for (std::size_t i = 0; i < steers.size(); ++i) {
    steers[i] = std::atan(vehicle.wheelbase() * std::tan(slip) / vehicle.rear_axle);
    const double turn = line.at((i + 1) * spacing).heading - line.at(i * spacing).heading;
    const double settling = 0.5 * spacing / vehicle.rear_axle * (1.0 - square(slip) / 6.0);
    slip = std::clamp((slip * (1.0 - settling) + turn) / (1.0 + settling), -kMostSlip, kMostSlip);
  }
  double until = -kInfinity;
  double before = 0.0;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    if (std::abs(steers[i]) > kTight) until = i * spacing + 3.0 * vehicle.wheelbase();
    const double change = std::abs(steers[std::min(i + 1, steers.size() - 1)] - before);
    before = steers[i];
    speeds[i] = i * spacing < until ? 2.0 * spacing * rate / (change + 1e-9) : kInfinity;
  }
}

}  // namespace

SpeedProfile::SpeedProfile(const Route& route, const Vehicle& vehicle, double wish, double cruise)
    : spacing_(std::max(0.2 * vehicle.wheelbase(), 0.1)),
      lap_(route.line.is_closed() ? route.line.length() : 0.0),
      speeds_(static_cast<std::size_t>(route.line.length() / spacing_) + 2) {
  recompute(route, vehicle, wish, cruise);
}

void SpeedProfile::recompute(const Route& route, const Vehicle& vehicle, double wish,
                             double cruise) {
  // Shares of the limits, which leave the planners room to correct.
  const double lateral = 0.85 * std::min(vehicle.comfort_lateral, vehicle.grip);
  const double brake = 0.6 * std::min({vehicle.comfort_brake, vehicle.max_brake, vehicle.grip});
  const double steer_rate = 0.8 * vehicle.max_steer_rate;

  // A vehicle irons out what is shorter than itself.
  const double reach = vehicle.wheelbase();
  const auto curvature_at = [&](double s) {
    return (route.line.at(s + reach).heading - route.line.at(s - reach).heading) / (2.0 * reach);
  };
  const auto steer_at = [&](double s) { return std::atan(vehicle.wheelbase() * curvature_at(s)); };

  limit_by_unwinding(route.line, vehicle, steer_rate, spacing_, speeds_);
  for (std::size_t i = speeds_.size(); i-- > 0;) {
    const double s = i * spacing_;
    const double allowed = std::min(wish, route.section_at(s).speed_limit);
    const double steer_per_metre =
        std::abs(steer_at(s + reach) - steer_at(s - reach)) / (2 * reach);
    double speed = std::min({allowed < kInfinity ? allowed : cruise, vehicle.max_speed, speeds_[i],
                             std::sqrt(lateral / (std::abs(curvature_at(s)) + 1e-9)),
                             steer_rate / (steer_per_metre + 1e-9)});
    if (i + 1 < speeds_.size()) {
      speed = std::min(speed, std::sqrt(square(speeds_[i + 1]) + 2.0 * brake * spacing_));
    }
    speeds_[i] = speed;
  }
  if (lap_ == 0.0) return;
  // The end of a lap brakes for the start of the next.
  for (std::size_t i = 0; i < speeds_.size(); ++i) {
    const double to_go = std::max(lap_ - i * spacing_, 0.0);
    speeds_[i] = std::min(speeds_[i], std::sqrt(square(speeds_[0]) + 2.0 * brake * to_go));
  }
}

}  // namespace wayfield
