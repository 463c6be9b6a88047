#pragma once

#include "wayfield/geometry/vec2.hpp"

namespace wayfield::risk {

/// The risk at one place. In this folder a Vec2 is (along, across) the route.
struct Risk {
  double value = 0.0;
  Vec2 slope;
  Vec2 curvature;  ///< For the optimiser: no less than zero, and only roughly the true one.

  Risk& operator+=(const Risk& other) {
    return *this = {value + other.value, slope + other.slope, curvature + other.curvature};
  }
  friend Risk operator*(double scale, const Risk& risk) {
    return {scale * risk.value, scale * risk.slope, scale * risk.curvature};
  }

  /// A risk that dies away like a bell's flank.
  static Risk flank(double value, Vec2 slope) {
    if (value < 1e-9) return {};
    return {value, slope, Vec2{square(slope.x), square(slope.y)} / value};
  }
};

/// A smooth maximum: the 4-norm. Of n equal risks it is n^(1/4) times too high.
class SmoothMax {
 public:
  void include(const Risk& risk) { sum_ += risk.value * square(risk.value) * risk; }

  /// The derivative of the result by a risk of `value` that was included.
  double share(double value) const {
    return sum_.value > 1e-40 ? std::pow(square(square(value)) / sum_.value, 0.75) : 0.0;
  }

  Risk result() const {
    return sum_.value > 1e-40 ? std::sqrt(std::sqrt(sum_.value)) / sum_.value * sum_ : Risk{};
  }

 private:
  Risk sum_;
};

}  // namespace wayfield::risk
