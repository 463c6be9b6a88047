#pragma once

#include <array>
#include <vector>

#include "wayfield/geometry/pose.hpp"

namespace wayfield::opendrive {

/// Coefficients from the constant on.
using Cubic = std::array<double, 4>;

constexpr double value_of(const Cubic& c, double x) {
  return c[0] + x * (c[1] + x * (c[2] + x * c[3]));
}

struct CurvePoint {
  Pose2 pose;
  double curvature = 0.0;
};

/// The point `length` further along a curve whose curvature changes by `rate` a metre. Exact to a
/// micrometre a metre if `rate` is zero, or the heading changes by less than half a radian.
CurvePoint along_clothoid(const CurvePoint& from, double rate, double length);

/// One piece of a road's reference line, by arc length.
class Curve {
 public:
  /// A line, an arc or a spiral.
  static Curve clothoid(const Pose2& origin, double length, double first_curvature,
                        double last_curvature);
  /// (u(p), v(p)) in the frame of `origin`, for p from 0 to `last`, stretched to `length`.
  static Curve parametric(const Pose2& origin, double length, const Cubic& u, const Cubic& v,
                          double last);
  /// v(u), for as far as makes it `length` long.
  static Curve graph(const Pose2& origin, double length, const Cubic& v);

  double length() const { return length_; }
  /// It runs on straight past both ends.
  CurvePoint at(double s) const;

 private:
  CurvePoint within(double s) const;

  Pose2 origin_;
  double length_ = 0.0;
  // A clothoid has evenly spaced knots.
  std::vector<CurvePoint> knots_;
  double rate_ = 0.0;
  // A polynomial has the arc length at evenly spaced values of its parameter.
  Cubic u_{};
  Cubic v_{};
  std::vector<double> arcs_;
  double parameter_step_ = 0.0;
  double stretch_ = 1.0;
};

}  // namespace wayfield::opendrive
