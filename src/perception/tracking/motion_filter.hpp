#pragma once

#include <array>
#include <span>

#include "wayfield/perception/object.hpp"

namespace wayfield {

/// The uncertainty of a place, a speed and an acceleration along one axis, as two interacting
/// Kalman filters: for an acceleration that holds, and for one that is changing. One filter would
/// either lag a sudden braking or take every pixel's step for one. The mean is kept by the owner.
class AxisFilter {
 public:
  enum Part { kPlace, kSpeed, kAccel };
  using State = std::array<double, 3>;

  AxisFilter() = default;
  AxisFilter(double place_sigma, double speed_sigma);

  /// With an acceleration of `sigma` that is new in each step, and so is not estimated.
  void wander(double dt, double sigma);
  /// With an acceleration that lasts, and now and then changes by about `step`.
  void drive(double dt, double step);
  /// `part` was measured `innovation` above the mean. Returns the mean's change.
  State correct(Part part, double innovation, double variance);

  void doubt(Part part, double sigma);
  /// For an axis that has turned so far that this `share` of its variance is the other's.
  void blend(const AxisFilter& other, double share);

  double variance(Part part) const;
  /// Under the more lenient of the two.
  double widest_variance(Part part) const { return modes_[count_ - 1].covariance[part][part]; }

 private:
  struct Mode {
    double weight = 1.0;
    State offset{};  ///< From the mean.
    std::array<State, 3> covariance{};
  };

  std::span<Mode> modes() { return std::span(modes_).first(count_); }
  Mode merged(double first_weight, double second_weight) const;

  std::array<Mode, 2> modes_;
  int count_ = 1;
};

/// A point that moves in the plane, and is measured along two axes that turn with it.
class MotionFilter {
 public:
  MotionFilter() = default;
  MotionFilter(Vec2 place, Vec2 first_axis, double place_sigma, double speed_sigma);

  /// For what changes its velocity at random, by an acceleration of about `sigma`.
  void wander(double dt, double sigma);
  /// For what keeps to its acceleration and its turn. Returns the turn, as a unit vector.
  Vec2 drive(double dt, double scale);

  /// The place or the speed along axis `index` was measured `innovation` higher than expected.
  void correct(int index, AxisFilter::Part part, double innovation, double variance);
  /// Makes the unit vector `first_axis` axis 0. The motion stays as it is.
  void turn_axes(Vec2 first_axis);

  Vec2 axis(int index) const { return index == 0 ? axis_ : left_of(axis_); }
  /// The index of the axis that is nearer to the velocity.
  int lengthwise() const {
    return std::abs(dot(axis_, velocity)) >= std::abs(cross(axis_, velocity)) ? 0 : 1;
  }
  AxisFilter& along(int index) { return axes_[index]; }
  const AxisFilter& along(int index) const { return axes_[index]; }
  /// Along the unit vector `way`.
  double variance(AxisFilter::Part part, Vec2 way) const;
  Covariance covariance(AxisFilter::Part part) const;
  /// Both within what a vehicle can do.
  double accel_along() const;
  double yaw_rate(double scale) const;

  Vec2 position;
  Vec2 velocity;
  Vec2 accel;

 private:
  Vec2 axis_{1.0, 0.0};
  std::array<AxisFilter, 2> axes_;
};

}  // namespace wayfield
