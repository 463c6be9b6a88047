#include "planners/freespace/pace.hpp"

namespace wayfield::freespace {
namespace {

constexpr double kLeadPerReserve = 0.35;  // s
constexpr double kCreeping = 0.05;  // m/s. Below it there is no lead, or a stop would never end.

/// The value nearest to `wanted` that `is_allowed`, between it and one that is.
template <class IsAllowed>
double nearest_allowed(double wanted, double allowed, IsAllowed is_allowed) {
  constexpr int kHalvings = 12;
  if (is_allowed(wanted)) return wanted;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = 0.5 * (wanted + allowed);
    (is_allowed(middle) ? allowed : wanted) = middle;
  }
  return allowed;
}

}  // namespace

Pace::Pace(const Chassis& chassis, const Vehicle& vehicle, double step)
    : step_(step),
      accel_(chassis.accel),
      jerk_(std::min(0.7 * vehicle.comfort_jerk, vehicle.max_jerk)),
      firmest_(std::max(std::min(vehicle.comfort_brake, vehicle.max_brake) / chassis.accel, 1.0)),
      lead_(kLeadPerReserve * chassis.reserve),
      slack_(0.02 * chassis.margin) {}

Progress Pace::moved(const Progress& now, double accel) const {
  double speed = now.speed + step_ * accel;
  if (speed < 1e-9) speed = 0.0;
  return {now.s + 0.5 * step_ * (now.speed + speed), speed, (speed - now.speed) / step_};
}

/// The brakes go on at the limit of jerk. They come off at half of it as the vehicle comes to rest,
/// which leaves the means to mend a stop that would fall short.
double Pace::braking(const Progress& now, double firmness) const {
  const double change = firmness * jerk_ * step_;
  const double release = 0.5 * change;
  const double easing =
      std::sqrt(square(0.5 * release) + 2.0 * release / step_ * now.speed) - 0.5 * release;
  return std::max({now.accel - change, -firmness * accel_, -std::max(easing, release)});
}

double Pace::lead_at(double speed) const { return lead_ * std::max(speed - kCreeping, 0.0); }

double Pace::stopping_distance(Progress now, double firmness) const {
  const double start = now.s;
  while (!now.stands()) now = moved(now, braking(now, firmness));
  return now.s - start;
}

bool Pace::can_brake(const Leg& leg, Progress now, double stop) const {
  // The plan's own start and stop are no limits, or a vehicle a little short could not set off.
  const Interval limited{leg.knots[1].s, leg.knots[leg.knots.size() - 2].s};
  stop -= lead_at(now.speed);
  for (; !now.stands(); now = braked(now)) {
    if (now.s > stop || now.speed > leg.speed_at(limited.clamp(now.s)) + 1e-9) return false;
  }
  return now.s <= stop;
}

Progress Pace::next(const Leg& leg, const Progress& now, Stops stops) const {
  const double needed = std::min(stops.needed, leg.length());
  const auto leaves_a_stop = [&](double accel) {
    return can_brake(leg, moved(now, accel), std::min(stops.wished, needed));
  };
  const double least = braking(now, 1.0);
  if (leaves_a_stop(least)) {
    const double most = std::max(std::min(now.accel + jerk_ * step_, accel_), least);
    const Progress next = moved(now, nearest_allowed(most, least, leaves_a_stop));
    const bool is_over = next.speed < 0.2 * kCreeping && next.accel < 0.0;
    return is_over ? moved(now, least) : next;
  }
  // It is late, as lagging brakes make it. The whole stop gets firmer, and not just its end.
  const auto is_in_time = [&](double firmness) {
    const Progress next = moved(now, braking(now, firmness));
    return next.s + lead_at(next.speed) + stopping_distance(next, firmness) <= needed + slack_;
  };
  return moved(now, braking(now, nearest_allowed(1.0, firmest_, is_in_time)));
}

}  // namespace wayfield::freespace
