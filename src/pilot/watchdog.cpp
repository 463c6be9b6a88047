#include "pilot/watchdog.hpp"

#include <utility>

namespace wayfield {
namespace {

constexpr double kLatest = 1e11;    // s
constexpr double kFarthest = 1e8;   // m from the origin
constexpr double kFastest = 200.0;  // m/s, and m/s^2

/// False for NaN too.
bool within(double value, double size) { return std::abs(value) <= size; }

bool possible(const VehicleState& state) {
  return within(norm(state.position), kFarthest) && within(state.yaw, 1e6) &&
         within(state.steer, 1.5) &&
         within(std::hypot(state.speed, state.lateral_speed), kFastest) &&
         within(state.accel, kFastest) && within(state.yaw_rate, 50.0);
}

bool timely(const Observation& observation) {
  return within(observation.time, kLatest) && Interval{0.0, kLatest}.contains(observation.age);
}

bool possible(std::span<const TimedPose> future) {
  const auto wild = [](const TimedPose& entry) {
    return !within(entry.time, kLatest) || !within(norm(entry.pose.position), kFarthest) ||
           !within(entry.pose.yaw, 1e6);
  };
  const auto leaps = [](const TimedPose& a, const TimedPose& b) {
    return norm(b.pose.position - a.pose.position) > 10.0 * kFastest * (b.time - a.time);
  };
  return std::ranges::none_of(future, wild) &&
         std::ranges::adjacent_find(future, leaps) == future.end();
}

bool usable(const Object& object) {
  return !object.shape.empty() && within(object.shape.area() + object.shape.radius(), 1e8) &&
         within(norm(object.pose.position), kFarthest) && within(object.pose.yaw, 1e6) &&
         within(norm(object.velocity), 10.0 * kFastest) &&
         std::isfinite(object.accel + object.yaw_rate) && possible(object.future);
}

}  // namespace

bool plausible(const Observation& observation) {
  return timely(observation) && possible(observation.state);
}

Watchdog::Finding Watchdog::inspect(const Observation& observation) {
  // Without a last time the gap is NaN, which is neither too short nor too long.
  const double time = within(observation.time, kLatest) ? observation.time : std::nan("");
  const double gap = gap_ = time - std::exchange(last_time_, time);
  const bool has_objects = std::ranges::all_of(observation.objects, usable);
  const bool timed = timely(observation) && !(gap <= 0.0);
  const Usable rest = has_objects && timed ? Usable::kObjects : Usable::kNothing;
  if (!plausible(observation))
    return {"braking: the time or the measured state is impossible", rest};
  if (!has_objects) return {"braking: an object is impossible or has no shape", rest};
  if (!timed) return {"braking: the clock stands still or has run back", rest};
  if (observation.age > config_.max_age) return {"braking: the measurements are stale", rest};
  if (gap > period_ + config_.max_age)
    return {"braking: the clock has jumped, or cycles were missed"};
  return {};
}

std::string_view Watchdog::lateness(double ms) const {
  const bool late = config_.deadline > 0.0 && ms > 1000.0 * config_.deadline;
  return late ? "braking: the plan missed its deadline" : "";
}

}  // namespace wayfield
