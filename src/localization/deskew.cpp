#include "localization/deskew.hpp"

#include "perception/buffers.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield {
namespace {

constexpr Point cross(Point a, Point b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

bool is_usable_time(float time) { return std::abs(time) <= Deskewer::kReach; }

/// Along the screw of `motion`, the sensor's own, by its series: good to 0.1 mm in a metre for a
/// turn of one radian. In blocks, so that the arithmetic vectorises whatever the stride.
void move_points(const CloudView& cloud, const Twist& motion, float instant, Point* out) {
  constexpr std::size_t kBlock = 256;
  const Point velocity = to_point(motion.velocity);
  const Point rate = to_point(motion.turn_rate);
  const auto rate_squared = static_cast<float>(dot(motion.turn_rate, motion.turn_rate));
  std::array<std::array<float, kBlock>, 3> block;
  auto& [xs, ys, zs] = block;
  for (std::size_t first = 0; first < cloud.size; first += kBlock) {
    const std::size_t count = std::min(kBlock, cloud.size - first);
    for (std::size_t i = 0; i < count; ++i) {
      const Point point = cloud[first + i];
      xs[i] = point.x;
      ys[i] = point.y;
      zs[i] = point.z;
    }
    const float* times = cloud.times + first;
    for (std::size_t i = 0; i < count; ++i) {
      const Point point{xs[i], ys[i], zs[i]};
      const float size = std::abs(point.x) + std::abs(point.y) + std::abs(point.z);
      const float elapsed = is_usable_time(times[i]) ? times[i] - instant : 0.0F;
      const float t = size > 0.0F ? elapsed : 0.0F;
      const float turn = rate_squared * t * t;
      const float second = t * t * (1.0F / 2 - turn * (1.0F / 24 - turn * (1.0F / 720)));
      const float third = t * t * t * (1.0F / 6 - turn * (1.0F / 120 - turn * (1.0F / 5040)));
      const Point swing = cross(rate, point);
      const Point way{velocity.x + swing.x, velocity.y + swing.y, velocity.z + swing.z};
      const Point bend = cross(rate, way);
      const Point back = cross(rate, bend);
      xs[i] += t * way.x + second * bend.x + third * back.x;
      ys[i] += t * way.y + second * bend.y + third * back.y;
      zs[i] += t * way.z + second * bend.z + third * back.z;
    }
    for (std::size_t i = 0; i < count; ++i) out[first + i] = {xs[i], ys[i], zs[i]};
  }
}

/// Beams that met nothing have no point to move, so the fan itself turns with the sensor.
Fan turned_fan(const CloudView& cloud, double turn_rate, double instant) {
  if (!cloud.fan || cloud.size < 2) return cloud.fan;
  const float first = cloud.times[0];
  const float last = cloud.times[cloud.size - 1];
  if (!is_usable_time(first) || !is_usable_time(last)) return cloud.fan;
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
      if (!is_usable_time(cloud.times[i]) || !is_valid(cloud[i])) continue;
      sum += cloud.times[i];
      ++count;
    }
  }
  return sum / std::max(count, 1);
}

}  // namespace wayfield
