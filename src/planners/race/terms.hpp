#pragma once

#include "planners/race/traction.hpp"
#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::race {

/// Follows a reference closely across its course and loosely along it, and moves the controls
/// little. The route's own frame is not used: in a hairpin it all but folds.
class FollowingTerm final : public Term {
 public:
  /// Both outlive the term. `reference` has a state for each stage.
  FollowingTerm(const Vehicle& vehicle, const Trajectory& reference, double top_speed)
      : vehicle_(vehicle), reference_(reference), top_speed_(top_speed) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    // Errors that cost one.
    const double aside = 0.1 * vehicle_.width;
    const double behind = 0.7 * vehicle_.length;
    const double slower = 0.03 * vehicle_.grip;
    const double push = 0.2 * vehicle_.grip;
    const double jerk = 8.0 * vehicle_.grip;
    const double sway = 1.5 * vehicle_.grip;

    const VehicleState& target = reference_.states[at.index];
    const Vec2 course =
        Frame2::at(target.pose()).rotate(normalized({target.speed + 1e-3, target.lateral_speed}));
    const double bend = target.yaw_rate / (target.speed + 1e-3);
    const Vec2 miss = Frame2{target.position, course}.to_local(at.state.position);
    const Vec2 across = left_of(course) - bend * miss.x * course;
    model.add_square(1.0 / square(aside), miss.y - 0.5 * bend * square(miss.x),
                     {{kX, across.x}, {kY, across.y}});
    model.add_square(1.0 / square(behind), miss.x, {{kX, course.x}, {kY, course.y}});
    model.add_square(1.0 / square(slower), at.state.speed - target.speed, {{kSpeed, 1.0}});
    if (at.index > 0)
      model.add_limit(at.state.speed - std::max(top_speed_, target.speed), {{kSpeed, 1.0}},
                      {100.0 / slower, 0.0});
    model.add_square(1.0 / square(push), at.state.accel - target.accel, {{kAccel, 1.0}});
    model.add_square(1.0 / square(jerk), at.rates.jerk, {{kJerk, 1.0}});
    const double by_rate = square(scene.ego.speed) / vehicle_.effective_wheelbase(scene.ego.speed);
    model.add_square(square(by_rate / sway) + 1.0 / square(vehicle_.max_steer_rate), at.rates.steer,
                     {{kSteerRate, 1.0}});
    if (!at.last) return;
    model.add_square(square(vehicle_.length / aside), wrap_angle(at.state.yaw - target.yaw),
                     {{kYaw, 1.0}});
  }

 private:
  const Vehicle& vehicle_;
  const Trajectory& reference_;
  double top_speed_;
};

/// Keeps the acceleration within a friction ellipse.
class EllipseTerm final : public Term {
 public:
  /// `traction` outlives the term.
  explicit EllipseTerm(const Traction& traction) : traction_(traction) {}

  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    using enum Variable;
    constexpr Penalty kSliding{2e4, 2e5};
    if (at.index == 0) return;
    const double by_speed = at.state.yaw_rate / traction_.cornering();
    const double by_turning = at.state.speed / traction_.cornering();
    const double across = by_speed * at.state.speed;
    // A polygon about the ellipse, since one tangent would let a step leave it sideways.
    for (int i = 0; i < kSides; ++i) {
      const Vec2 outward = direction(2.0 * kPi * i / kSides);
      const double by_accel = outward.x / traction_.along(outward.x);
      const double used = by_accel * at.state.accel + outward.y * across;
      if (used < 0.2) continue;
      model.add_limit(
          used - std::cos(kPi / kSides),
          {{kAccel, by_accel}, {kSpeed, outward.y * by_speed}, {kYawRate, outward.y * by_turning}},
          kSliding);
    }
  }

 private:
  static constexpr int kSides = 20;

  const Traction& traction_;
};

}  // namespace wayfield::race
