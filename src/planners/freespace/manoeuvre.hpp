#pragma once

#include <span>
#include <vector>

#include "planners/freespace/chassis.hpp"

namespace wayfield::freespace {

/// A point of a leg. To the next, the curvature changes evenly with the distance, and so does the
/// square of the speed.
struct Knot {
  Pose2 pose;
  double steer = 0.0;
  double speed = 0.0;  ///< Never negative.
  double s = 0.0;      ///< From the leg's start, m.
};

/// From rest to rest in one gear.
struct Leg {
  Gear gear = Gear::kForward;
  std::span<const Knot> knots;  ///< Three or more.

  double length() const { return knots.back().s; }
  /// Beyond an end, it goes on at the end's steering.
  Knot at(const Chassis& chassis, double s) const;
  double speed_at(double s) const;

 private:
  std::size_t index_at(double s) const;
};

/// Where `share` of a piece leads that is `length` long, and whose curvature runs evenly over
/// `curvatures`, from `x` to `y`.
Pose2 along_piece(const Pose2& from, Vec2 curvatures, double length, double share);

/// The time from one knot to the next.
inline double time_between(const Knot& a, const Knot& b) {
  return 2.0 * (b.s - a.s) / (a.speed + b.speed);
}

/// Legs, one after the other. Before each, the wheels are turned at rest. Never allocates once
/// built, and nor does assignment.
class Manoeuvre {
 public:
  static constexpr std::size_t kMaxKnots = 4096;

  Manoeuvre();

  void clear();
  /// Drives exactly `arcs`, with a stop wherever the steering changes.
  void follow(const Chassis& chassis, const Pose2& start, std::span<const Arc> arcs);
  /// Takes the course of `other` with at most `most` knots, about evenly spaced in time, and stops
  /// only to change gear. Legs that have all but vanished are left out. False if it does not fit.
  bool resample(const Chassis& chassis, const Manoeuvre& other, std::size_t most);

  /// Takes the course of `other` from `s` on its leg `first`.
  void take_rest(const Chassis& chassis, const Manoeuvre& other, std::size_t first, double s);

  /// Moves it as a whole, by the move that takes `from` to `to`.
  void move_last_leg(const Pose2& from, const Pose2& to);

  /// Whether legs have grown, shrunk or vanished, so that it should be resampled.
  bool is_worn(const Chassis& chassis) const;

  /// Lowers speeds until the steering keeps up, and the acceleration is within its limit.
  void slow_to_limits(const Chassis& chassis);

  std::size_t size() const { return legs_.size(); }
  bool empty() const { return legs_.empty(); }
  Leg operator[](std::size_t leg) const { return {legs_[leg].gear, knots_of(leg)}; }
  std::span<Knot> knots_of(std::size_t leg) {
    return std::span(knots_).subspan(legs_[leg].first, legs_[leg].count);
  }
  std::span<const Knot> knots_of(std::size_t leg) const {
    return std::span(knots_).subspan(legs_[leg].first, legs_[leg].count);
  }
  std::span<const Knot> knots() const { return knots_; }

  /// With the wheels at `steer` to begin with.
  double duration(const Chassis& chassis, double steer) const;
  int gear_changes() const;

 private:
  struct Span {
    Gear gear;
    std::size_t first;
    std::size_t count;
    double first_length;
  };

  /// Appends a leg through the poses of `pose_at(s)`. False if there is no
  /// room.
  template <class PoseAt>
  bool add_leg(const Chassis& chassis, Gear gear, double length, double spacing, PoseAt pose_at);

  std::vector<Knot> knots_;
  std::vector<Span> legs_;
};

}  // namespace wayfield::freespace
