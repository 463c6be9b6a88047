#pragma once

#include <span>
#include <vector>

#include "wayfield/perception/cloud.hpp"
#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// A steady motion, in the frame that moves: m/s, and rad/s about x, y and z.
struct Twist {
  Vec3 velocity;
  Vec3 turn_rate;

  /// The one that makes `move` in `duration` seconds.
  static Twist of(const Pose3& move, double duration);
  /// A state that has neither yaw rate nor lateral speed turns as its steering says.
  static Twist of(const VehicleState& state, const Vehicle& vehicle);

  /// Where the frame is after `duration` seconds, as seen from where it is now.
  Pose3 move_in(double duration) const;
};

/// Takes the vehicle's own motion out of clouds whose points have times.
class Deskewer {
 public:
  /// A point whose time is over a second from zero, or is no number, stays where it is.
  static bool reaches(float time) { return std::abs(time) <= 1.0F; }

  explicit Deskewer(bool enabled = true) : enabled_(enabled) {}

  /// The clouds as if measured all at `instant`, which is on the clock of their times. They have no
  /// times, and are valid until the next call. Allocates only for clouds far larger than before.
  std::span<const CloudView> straighten(std::span<const CloudView> clouds, const Twist& motion,
                                        double instant = 0.0);

  /// Whether `straighten` has anything to do.
  bool applies_to(std::span<const CloudView> clouds) const;
  /// The mean time of a sample of the points; zero if it does not apply.
  double middle_of(std::span<const CloudView> clouds) const;

 private:
  /// `motion` is the sensor's own.
  static void move_points(const CloudView& cloud, const Twist& motion, float instant, Point* out);

  bool enabled_;
  std::vector<Point> points_;
  std::vector<CloudView> views_;
};

}  // namespace wayfield
