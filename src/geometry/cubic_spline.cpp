#include "geometry/cubic_spline.hpp"

#include <algorithm>
#include <utility>

namespace wayfield {

CubicSpline::CubicSpline(std::vector<Vec2> points)
    : points_(std::move(points)), knots_(points_.size()), second_(points_.size()) {
  const std::size_t last = points_.size() - 1;
  for (std::size_t i = 0; i < last; ++i) {
    knots_[i + 1] = knots_[i] + norm(points_[i + 1] - points_[i]);
  }
  if (last < 2) return;

  // Thomas algorithm. Row 0 reads second[0] - second[1] = 0.
  std::vector<double> upper(last, -1.0);
  for (std::size_t i = 1; i < last; ++i) {
    const double before = knots_[i] - knots_[i - 1];
    const double after = knots_[i + 1] - knots_[i];
    const Vec2 bend =
        (points_[i + 1] - points_[i]) / after - (points_[i] - points_[i - 1]) / before;
    const double pivot = 2.0 * (before + after) - before * upper[i - 1];
    upper[i] = after / pivot;
    second_[i] = (6.0 * bend - before * second_[i - 1]) / pivot;
  }
  second_[last] = second_[last - 1] / (1.0 + upper[last - 1]);
  for (std::size_t i = last; i-- > 0;) second_[i] -= upper[i] * second_[i + 1];
}

CubicSpline::Value CubicSpline::at(double parameter) const {
  const std::size_t i =
      std::upper_bound(knots_.begin() + 1, knots_.end() - 1, parameter) - knots_.begin() - 1;
  const double span = knots_[i + 1] - knots_[i];
  const double t = parameter - knots_[i];
  const Vec2 third = (second_[i + 1] - second_[i]) / span;
  const Vec2 first =
      (points_[i + 1] - points_[i]) / span - span / 6.0 * (2.0 * second_[i] + second_[i + 1]);
  return {points_[i] + t * (first + t * (0.5 * second_[i] + t / 6.0 * third)),
          first + t * (second_[i] + 0.5 * t * third), second_[i] + t * third};
}

}  // namespace wayfield
