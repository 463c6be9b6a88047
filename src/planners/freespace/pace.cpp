#include "planners/freespace/pace.hpp"

namespace wayfield::freespace {

Pace::Pace(const Chassis& chassis, const Vehicle& vehicle, double step)
    : step_(step),
      accel_(chassis.accel),
      hardest_(std::max(std::min(vehicle.comfort_brake, vehicle.max_brake), chassis.accel)),
      jerk_(std::min(0.8 * vehicle.comfort_jerk, vehicle.max_jerk)),
      slack_(0.1 * chassis.margin) {}

Progress Pace::moved(const Progress& now, double accel) const {
  double speed = now.speed + step_ * accel;
  if (speed < 1e-9) speed = 0.0;
  return {now.s + 0.5 * step_ * (now.speed + speed), speed, (speed - now.speed) / step_};
}

/// The brakes go on at the limit of jerk, and come off at it as the vehicle comes to rest.
double Pace::gentle_braking(const Progress& now) const {
  const double change = jerk_ * step_;
  const double easing = std::sqrt(square(0.5 * change) + 2.0 * jerk_ * now.speed) - 0.5 * change;
  return std::max({now.accel - change, -accel_, -std::max(easing, change)});
}

double Pace::stopping_distance(Progress now) const {
  const double start = now.s;
  while (!now.stands()) now = braked(now);
  return now.s - start;
}

bool Pace::can_brake(const Leg& leg, Progress now, double stop) const {
  // The plan's own start and stop are no limits, or a vehicle a little short could not set off.
  const Interval limited{leg.knots[1].s, leg.knots[leg.knots.size() - 2].s};
  for (; !now.stands(); now = braked(now)) {
    if (now.s > stop || now.speed > leg.speed_at(limited.clamp(now.s)) + 1e-9) return false;
  }
  return now.s <= stop;
}

Progress Pace::next(const Leg& leg, const Progress& now, Stops stops) const {
  constexpr int kHalvings = 12;
  const double needed = std::min(stops.needed, leg.length());
  const double stop = std::min(stops.wished, needed);
  double low = gentle_braking(now);
  double high = std::max(std::min(now.accel + jerk_ * step_, accel_), low);
  if (can_brake(leg, moved(now, high), stop)) return moved(now, high);
  if (!can_brake(leg, moved(now, low), stop)) {
    const double room = needed + slack_ - now.s;
    if (stopping_distance(now) > room)
      low = std::min(low, -std::min(square(now.speed) / std::max(2.0 * room, 1e-9), hardest_));
    return moved(now, low);
  }
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = 0.5 * (low + high);
    (can_brake(leg, moved(now, middle), stop) ? low : high) = middle;
  }
  return moved(now, low);
}

}  // namespace wayfield::freespace
