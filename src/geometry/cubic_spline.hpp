#pragma once

#include <vector>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// The planar cubic spline through points, with chord length as its parameter. The second
/// derivative is constant over the first and last span, so a bend keeps its curvature to the end.
class CubicSpline {
 public:
  struct Value {
    Vec2 position;
    Vec2 first;
    Vec2 second;
  };

  /// At least two points, and no two neighbours equal.
  explicit CubicSpline(std::vector<Vec2> points);

  double end() const { return knots_.back(); }
  Value at(double parameter) const;

 private:
  std::vector<Vec2> points_;
  std::vector<double> knots_;
  std::vector<Vec2> second_;
};

}  // namespace wayfield
