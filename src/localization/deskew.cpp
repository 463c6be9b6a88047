#include "localization/deskew.hpp"

#include "perception/buffers.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield {
namespace {

/// Beams that met nothing have no point to move, so the fan itself turns with the sensor.
Fan turned_fan(const CloudView& cloud, double turn_rate, double instant) {
  if (!cloud.fan || cloud.size < 2) return cloud.fan;
  const float first = cloud.times[0];
  const float last = cloud.times[cloud.size - 1];
  if (!Deskewer::reaches(first) || !Deskewer::reaches(last)) return cloud.fan;
  return {cloud.fan.angle_min + turn_rate * (first - instant),
          cloud.fan.angle_increment + turn_rate * (last - first) / (cloud.size - 1.0),
          cloud.fan.range_max};
}

}  // namespace

Twist Twist::of(const Pose3& move, double duration) {
  const Vec3 turn = turn_of(move);
  return {(1.0 / duration) * rotation_by(0.5 * turn).unrotate(move.position),
          (1.0 / duration) * turn};
}

Twist Twist::of(const VehicleState& state, const Vehicle& vehicle) {
  if (state.yaw_rate != 0.0 || state.lateral_speed != 0.0)
    return {{state.speed, state.lateral_speed, 0.0}, {0.0, 0.0, state.yaw_rate}};
  const double yaw_rate = state.speed * vehicle.curvature_at(state.steer, state.speed);
  return {{state.speed, yaw_rate * vehicle.pivot_distance(state.speed), 0.0}, {0.0, 0.0, yaw_rate}};
}

Pose3 Twist::move_in(double duration) const {
  Pose3 move = rotation_by(duration * turn_rate);
  move.position = rotation_by(0.5 * duration * turn_rate).rotate(duration * velocity);
  return move;
}

std::span<const CloudView> Deskewer::straighten(std::span<const CloudView> clouds,
                                                const Twist& motion, double instant) {
  if (!applies_to(clouds)) return clouds;
  std::size_t count = 0;
  for (const CloudView& cloud : clouds) count += cloud.times != nullptr ? cloud.size : 0;
  make_room(points_, count);
  views_.assign(clouds.begin(), clouds.end());
  const bool known = std::isfinite(norm(motion.velocity) + norm(motion.turn_rate));
  Point* out = points_.data();
  for (CloudView& cloud : views_) {
    if (cloud.times != nullptr && known) {
      const Pose3 mounting = cloud.stated_mounting();
      const Twist own{
          mounting.unrotate(motion.velocity + cross(motion.turn_rate, mounting.position)),
          mounting.unrotate(motion.turn_rate)};
      move_points(cloud, own, static_cast<float>(instant), out);
      cloud.fan = turned_fan(cloud, own.turn_rate.z, instant);
      cloud.data = out;
      cloud.stride = sizeof(Point);
      out += cloud.size;
    }
    cloud.times = nullptr;
  }
  return views_;
}

bool Deskewer::applies_to(std::span<const CloudView> clouds) const {
  return enabled_ &&
         std::ranges::any_of(clouds, [](const CloudView& cloud) { return cloud.times != nullptr; });
}

double Deskewer::middle_of(std::span<const CloudView> clouds) const {
  constexpr std::size_t kSample = 1000;
  double sum = 0.0;
  int count = 0;
  for (const CloudView& cloud : clouds) {
    if (!enabled_ || cloud.times == nullptr) continue;
    for (std::size_t i = 0; i < cloud.size; i += cloud.size / kSample + 1) {
      if (!reaches(cloud.times[i]) || !is_valid(cloud[i])) continue;
      sum += cloud.times[i];
      ++count;
    }
  }
  return sum / std::max(count, 1);
}

}  // namespace wayfield
