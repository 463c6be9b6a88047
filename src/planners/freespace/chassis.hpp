#pragma once

#include <algorithm>

#include "wayfield/planners/freespace_config.hpp"
#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield::freespace {

/// The vehicle as a manoeuvre's plan sees it. Poses in this folder are those of the rear axle,
/// which at these speeds does not move sideways.
struct Chassis {
  /// rad. At a wider angle, tyres that can slip scrub, and swinging the body takes the drive's
  /// force.
  static constexpr double kScrubbing = 0.7;

  /// `noise` is the standard deviation of the estimated position, m.
  Chassis(const FreespaceConfig& config, const Vehicle& vehicle, double noise = 0.0)
      : half{0.5 * vehicle.length, 0.5 * vehicle.width},
        centre(vehicle.rear_axle),
        wheelbase(vehicle.wheelbase()),
        scale(vehicle.scale()),
        max_steer(std::min((1.0 - config.reserve) * vehicle.max_steer,
                           vehicle.model == MotionModel::kDynamic ? kScrubbing : kInfinity)),
        steer_rate((1.0 - config.reserve) * vehicle.max_steer_rate),
        forward_speed(std::min({config.speed > 0.0 ? config.speed : 2.0 * std::sqrt(scale),
                                std::sqrt(vehicle.comfort_lateral / max_curvature()),
                                (1.0 - config.reserve) * vehicle.max_speed})),
        reverse_speed(std::min(forward_speed, (1.0 - config.reserve) * vehicle.reverse_speed)),
        accel(std::min({config.accel > 0.0 ? config.accel : 0.5 * vehicle.comfort_accel,
                        vehicle.accel_range(forward_speed).high, vehicle.max_brake})),
        margin(config.margin > 0.0 ? config.margin : 0.1 * scale + noise),
        clearance(std::max(vehicle.clearance, margin)),
        shift_cost(config.shift_cost),
        reserve(config.reserve) {}

  Vec2 half;      ///< Of the body's length and width.
  double centre;  ///< Of the body, ahead of the rear axle.
  double wheelbase;
  double scale;
  double max_steer;
  double steer_rate;
  double forward_speed;
  double reverse_speed;
  double accel;
  double margin;
  double clearance;
  double shift_cost;
  double reserve;

  bool reverses() const { return reverse_speed > 0.0; }
  double top_speed(Gear gear) const {
    return gear == Gear::kForward ? forward_speed : reverse_speed;
  }
  double curvature_at(double steer) const { return std::tan(steer) / wheelbase; }
  double steer_for(double curvature) const { return std::atan(curvature * wheelbase); }
  double max_curvature() const { return curvature_at(max_steer); }
  ConvexPolygon footprint() const { return ConvexPolygon::rectangle(2.0 * half.x, 2.0 * half.y); }
  /// From the rear axle to the farthest corner.
  double reach() const { return norm(Vec2{centre + half.x, half.y}); }

  /// The least time for `length` metres from rest to rest.
  double time_for(double length, Gear gear) const {
    const double peak = std::min(std::sqrt(accel * length), top_speed(gear));
    return peak > 0.0 ? length / peak + peak / accel : 0.0;
  }

  /// The frame at the body's centre.
  Frame2 body_at(const Pose2& axle) const {
    const Vec2 axis = direction(axle.yaw);
    return {axle.position + centre * axis, axis};
  }
  Pose2 axle_of(const Pose2& body) const {
    return {body.position - centre * direction(body.yaw), body.yaw};
  }
};

/// A piece of a path with the wheels held still.
struct Arc {
  double curvature = 0.0;
  double length = 0.0;  ///< Negative in reverse.

  Gear gear() const { return length < 0.0 ? Gear::kReverse : Gear::kForward; }
};

inline Pose2 after(const Pose2& pose, const Arc& arc) {
  const double half_turn = 0.5 * arc.curvature * arc.length;
  const double chord = std::abs(half_turn) < 1e-6 ? 1.0 : std::sin(half_turn) / half_turn;
  return {pose.position + chord * arc.length * direction(pose.yaw + half_turn),
          pose.yaw + 2.0 * half_turn};
}

}  // namespace wayfield::freespace
