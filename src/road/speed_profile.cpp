#include "wayfield/road/speed_profile.hpp"

namespace wayfield {

SpeedProfile::SpeedProfile(const Route& route, const Vehicle& vehicle, double wish, double cruise)
    : spacing_(std::max(0.2 * vehicle.wheelbase(), 0.1)),
      speeds_(static_cast<std::size_t>(route.line.length() / spacing_) + 2) {
  recompute(route, vehicle, wish, cruise);
}

void SpeedProfile::recompute(const Route& route, const Vehicle& vehicle, double wish,
                             double cruise) {
  // Shares of the limits, which leave the planners room to correct.
  const double lateral = 0.85 * std::min(vehicle.comfort_lateral, vehicle.grip);
  const double brake = 0.6 * std::min(vehicle.comfort_brake, vehicle.max_brake);
  const double steer_rate = 0.8 * vehicle.max_steer_rate;

  // A vehicle irons out what is shorter than itself.
  const double reach = vehicle.wheelbase();
  const auto curvature_at = [&](double s) {
    return (route.line.at(s + reach).heading - route.line.at(s - reach).heading) / (2.0 * reach);
  };
  const auto steer_at = [&](double s) { return std::atan(vehicle.wheelbase() * curvature_at(s)); };

  for (std::size_t i = speeds_.size(); i-- > 0;) {
    const double s = i * spacing_;
    const double allowed = std::min(wish, route.section_at(s).speed_limit);
    const double steer_per_metre =
        std::abs(steer_at(s + reach) - steer_at(s - reach)) / (2 * reach);
    double speed = std::min({allowed < kInfinity ? allowed : cruise, vehicle.max_speed,
                             std::sqrt(lateral / (std::abs(curvature_at(s)) + 1e-9)),
                             steer_rate / (steer_per_metre + 1e-9)});
    if (i + 1 < speeds_.size()) {
      speed = std::min(speed, std::sqrt(square(speeds_[i + 1]) + 2.0 * brake * spacing_));
    }
    speeds_[i] = speed;
  }
}

}  // namespace wayfield
