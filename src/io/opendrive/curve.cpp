#include "io/opendrive/curve.hpp"

#include <algorithm>

#include "geometry/polyline.hpp"

namespace wayfield::opendrive {
namespace {

constexpr double kMostKnots = 2000.0;

/// Gauss-Legendre's three points on [0, 1], each with its weight.
constexpr std::array<std::array<double, 2>, 3> kQuadrature{
    {{0.1127016653792583, 5.0 / 18.0}, {0.5, 8.0 / 18.0}, {0.8872983346207417, 5.0 / 18.0}}};

double slope_of(const Cubic& c, double x) { return c[1] + x * (2.0 * c[2] + 3.0 * x * c[3]); }
double bend_of(const Cubic& c, double x) { return 2.0 * c[2] + 6.0 * x * c[3]; }

}  // namespace

CurvePoint along_clothoid(const CurvePoint& from, double rate, double length) {
  const auto turn = [&](double s) { return s * (from.curvature + 0.5 * rate * s); };
  Vec2 chord;
  if (rate == 0.0) {
    const double half = 0.5 * turn(length);
    chord = (std::abs(half) < 1e-9 ? 1.0 : std::sin(half) / half) * direction(from.pose.yaw + half);
  } else {
    for (const auto& [share, weight] : kQuadrature)
      chord += weight * direction(from.pose.yaw + turn(share * length));
  }
  return {{from.pose.position + length * chord, from.pose.yaw + turn(length)},
          from.curvature + rate * length};
}

Curve Curve::clothoid(const Pose2& origin, double length, double first_curvature,
                      double last_curvature) {
  Curve curve;
  curve.length_ = length;
  curve.rate_ = (last_curvature - first_curvature) / length;
  const double turn = length * std::max(std::abs(first_curvature), std::abs(last_curvature));
  const int count =
      curve.rate_ == 0.0 ? 1 : 1 + static_cast<int>(std::min(10.0 * turn, kMostKnots));
  curve.knots_ = {{origin, first_curvature}};
  while (std::ssize(curve.knots_) < count)
    curve.knots_.push_back(along_clothoid(curve.knots_.back(), curve.rate_, length / count));
  return curve;
}

Curve Curve::parametric(const Pose2& origin, double length, const Cubic& u, const Cubic& v,
                        double last) {
  Curve curve;
  curve.origin_ = origin;
  curve.length_ = length;
  curve.u_ = u;
  curve.v_ = v;
  const int count = static_cast<int>(std::clamp(2.0 * length, 32.0, kMostKnots));
  const double step = curve.parameter_step_ = last / count;
  curve.arcs_ = {0.0};
  for (int i = 0; i < count; ++i) {
    double arc = curve.arcs_.back();
    for (const auto& [share, weight] : kQuadrature) {
      const double p = (i + share) * step;
      arc += weight * step * std::hypot(slope_of(u, p), slope_of(v, p));
    }
    curve.arcs_.push_back(arc);
  }
  curve.stretch_ = curve.arcs_.back() / length;
  return curve;
}

Curve Curve::graph(const Pose2& origin, double length, const Cubic& v) {
  Curve curve = parametric(origin, length, {0.0, 1.0}, v, length);
  curve.stretch_ = 1.0;
  return curve;
}

CurvePoint Curve::at(double s) const {
  const double inside = std::clamp(s, 0.0, length_);
  const CurvePoint point = within(inside);
  return s == inside ? point : along_clothoid({point.pose}, 0.0, s - inside);
}

CurvePoint Curve::within(double s) const {
  if (!knots_.empty()) {
    const double spacing = length_ / static_cast<double>(knots_.size());
    const auto knot = std::min(static_cast<std::size_t>(s / spacing), knots_.size() - 1);
    return along_clothoid(knots_[knot], rate_, s - static_cast<double>(knot) * spacing);
  }
  const Between place = stretch_ > 0.0 ? locate(arcs_, stretch_ * s) : Between{};
  const double p = (static_cast<double>(place.index) + place.share) * parameter_step_;
  const Vec2 slope{slope_of(u_, p), slope_of(v_, p)};
  const Vec2 bend{bend_of(u_, p), bend_of(v_, p)};
  return {{Frame2::at(origin_).to_world({value_of(u_, p), value_of(v_, p)}),
           origin_.yaw + angle_of(slope)},
          cross(slope, bend) / std::max(std::pow(norm(slope), 3.0), 1e-12)};
}

}  // namespace wayfield::opendrive
