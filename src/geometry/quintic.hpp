#pragma once

#include <array>

namespace wayfield {

/// A value and its first two derivatives. `Number` is a double, or a vector of them.
template <class Number>
struct alignas(sizeof(Number)) JetOf {
  Number value{};
  Number first{};
  Number second{};
};
using Jet = JetOf<double>;

/// A least-jerk polynomial over [0, span] that ends with no second derivative, and runs on
/// straight.
class Quintic {
 public:
  Quintic() = default;

  /// Ends at `value`, with no first derivative.
  static Quintic to_value(Jet start, double value, double span) {
    const double gap = (value - start.value) / (span * span * span);
    const double first = start.first / (span * span);
    const double second = start.second / span;
    return {start, 10.0 * gap - 6.0 * first - 1.5 * second,
            (-15.0 * gap + 8.0 * first + 1.5 * second) / span,
            (6.0 * gap - 3.0 * first - 0.5 * second) / (span * span), span};
  }

  /// The quartic that ends with the first derivative `first`, wherever that may be.
  static Quintic to_rate(Jet start, double first, double span) {
    const double gap = (first - start.first) / (span * span);
    const double second = start.second / span;
    return {start, gap - 2.0 / 3.0 * second, (-0.5 * gap + 0.25 * second) / span, 0.0, span};
  }

  double span() const { return span_; }

  double value_at(double x) const { return at(x).value; }

  template <class Number>
  JetOf<Number> at(Number x) const {
    const Number t = x < span_ ? x : span_;
    const auto& c = coefficients_;
    const Number first = c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5])));
    return {c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5])))) + (x - t) * first,
            first, 2 * c[2] + t * (6 * c[3] + t * (12 * c[4] + t * 20 * c[5]))};
  }

  /// The integral of the squared third derivative.
  double squared_jerk() const {
    const double a = 6.0 * coefficients_[3];
    const double b = 24.0 * coefficients_[4] * span_;
    const double c = 60.0 * coefficients_[5] * span_ * span_;
    return span_ * (a * a + a * b + (b * b + 2.0 * a * c) / 3.0 + b * c / 2.0 + c * c / 5.0);
  }

 private:
  Quintic(Jet start, double third, double fourth, double fifth, double span)
      : coefficients_{start.value, start.first, 0.5 * start.second, third, fourth, fifth},
        span_(span) {}

  std::array<double, 6> coefficients_{};
  double span_ = 0.0;
};

}  // namespace wayfield
