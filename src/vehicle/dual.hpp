#pragma once

#include <cmath>
#include <utility>

#include "base/simd.hpp"

namespace wayfield {

/// A number with its derivatives by `N` variables, for forward-mode differentiation.
template <int N>
struct Dual {
  double value = 0.0;
  simd::Packed<N> slope;

  /// With no such index, a constant.
  static Dual variable(double at, int index) { return {at, simd::Packed<N>::unit(index, 1.0)}; }

  /// f(this), given f and its derivative here.
  Dual chain(double result, double derivative) const {
    Dual out{result, {}};
    out.slope.add(derivative, slope);
    return out;
  }

  friend Dual operator+(const Dual& a, double b) { return {a.value + b, a.slope}; }
  friend Dual operator*(double a, const Dual& b) { return b.chain(a * b.value, a); }
  friend Dual operator+(const Dual& a, const Dual& b) {
    Dual total = a + b.value;
    total.slope.add(1.0, b.slope);
    return total;
  }
  friend Dual operator-(const Dual& a, const Dual& b) { return a + -1.0 * b; }
  friend Dual operator*(const Dual& a, const Dual& b) {
    Dual product = b.value * a;
    product.slope.add(a.value, b.slope);
    return product;
  }
  friend Dual reciprocal(const Dual& a) { return a.chain(1 / a.value, -1 / (a.value * a.value)); }
  friend Dual tangent(const Dual& a) {
    const double result = std::tan(a.value);
    return a.chain(result, 1.0 + result * result);
  }
  friend std::pair<Dual, Dual> cosine_and_sine(const Dual& a) {
    const double cosine = std::cos(a.value);
    const double sine = std::sin(a.value);
    return {a.chain(cosine, -sine), a.chain(sine, cosine)};
  }
  friend Dual arctangent(const Dual& a) {
    return a.chain(std::atan(a.value), 1.0 / (1.0 + a.value * a.value));
  }
  friend Dual root(const Dual& a) {
    const double result = std::sqrt(a.value);
    return a.chain(result, 0.5 / result);
  }
  friend Dual at_least_zero(const Dual& a) { return a.value >= 0.0 ? a : Dual{}; }
};

// The same functions of plain numbers, so that a model is written once.
inline double reciprocal(double a) { return 1.0 / a; }
inline double tangent(double a) { return std::tan(a); }
inline std::pair<double, double> cosine_and_sine(double a) { return {std::cos(a), std::sin(a)}; }
inline double arctangent(double a) { return std::atan(a); }
inline double root(double a) { return std::sqrt(a); }
inline double at_least_zero(double a) { return a >= 0.0 ? a : 0.0; }

}  // namespace wayfield
