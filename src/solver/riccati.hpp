#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/simd.hpp"

namespace wayfield::qp {

/// One stage of the Riccati recursion for an equality-constrained quadratic program.
template <int NX, int NU>
struct RiccatiStage {
  static constexpr int kSize = NX + NU;
  using Vector = simd::Packed<kSize>;
  using Matrix = std::array<Vector, kSize>;

  std::array<Vector, NX> dynamics;
  std::array<simd::Packed<NX>, kSize> dynamics_transposed;
  bool has_inputs = true;

  std::array<Vector, NU> gains;  ///< Input j depends on the states and on the inputs before it.
  std::array<double, NU> inverse_pivots{};
  std::array<double, NU> feedforward{};

  void load(const std::array<std::array<double, kSize>, NX>& source, bool with_inputs) {
    has_inputs = with_inputs;
#pragma GCC unroll 8
    for (int i = 0; i < NX; ++i) dynamics[i] = simd::packed(source[i]);
#pragma GCC unroll 10
    for (int a = 0; a < kSize; ++a) {
      std::array<double, NX> column;
      for (int i = 0; i < NX; ++i) column[i] = source[i][a];
      dynamics_transposed[a] = simd::packed(column);
    }
  }

  /// Adds to `hessian` the cost to go of the next stage, held in the leading block of `next`.
  void add_cost_to_go(const Matrix& next, Matrix& hessian) const {
    std::array<Vector, NX> weighted;
#pragma GCC unroll 8
    for (int i = 0; i < NX; ++i) {
      Vector row;
#pragma GCC unroll 8
      for (int j = 0; j < NX; ++j) row.add(next[i][j], dynamics[j]);
      weighted[i] = row;
    }
#pragma GCC unroll 10
    for (int a = 0; a < kSize; ++a) {
      Vector row = hessian[a];
#pragma GCC unroll 8
      for (int i = 0; i < NX; ++i) row.add(dynamics[i][a], weighted[i]);
      hessian[a] = row;
    }
  }

  /// Minimises over the inputs, which leaves the cost to go in the leading block of `hessian`.
  void eliminate_inputs(Matrix& hessian, double least_pivot) {
    if (!has_inputs) return;
#pragma GCC unroll 2
    for (int j = NU - 1; j >= 0; --j) {
      const int input = NX + j;
      inverse_pivots[j] = 1.0 / std::max(std::abs(hessian[input][input]), least_pivot);
      Vector gain;
      gain.add(inverse_pivots[j], hessian[input]);
      gains[j] = gain;
#pragma GCC unroll 10
      for (int a = 0; a < input; ++a) hessian[a].add(-hessian[a][input], gain);
    }
  }

  /// Adds to `gradient` the gradient to go of the next stage.
  void add_gradient_to_go(const Vector& next, Vector& gradient) const {
    Vector odd;  // Two sums halve the chain of dependent additions.
#pragma GCC unroll 8
    for (int i = 0; i < NX; ++i) (i % 2 == 0 ? gradient : odd).add(next[i], dynamics[i]);
    gradient.add(1.0, odd);
  }

  /// The counterpart of `eliminate_inputs`. Returns the largest gradient along an input.
  double eliminate_inputs(Vector& gradient) {
    double largest = 0.0;
    if (!has_inputs) return largest;
#pragma GCC unroll 2
    for (int j = NU - 1; j >= 0; --j) {
      const double slope = gradient[NX + j];
      largest = std::max(largest, std::abs(slope));
      feedforward[j] = slope * inverse_pivots[j];
      gradient.add(-slope, gains[j]);
    }
    return largest;
  }

  /// Fills in the best inputs for the states in `z`, whose inputs are zero.
  void choose_inputs(Vector& z) const {
    if (!has_inputs) return;
    std::array<double, NU> inputs;
#pragma GCC unroll 2
    for (int j = 0; j < NU; ++j) {
      inputs[j] = -feedforward[j] - gains[j].dot(z);
      for (int i = 0; i < j; ++i) inputs[j] -= gains[j][NX + i] * inputs[i];
    }
#pragma GCC unroll 2
    for (int j = 0; j < NU; ++j) {
      z.chunks[(NX + j) / simd::kLanes][(NX + j) % simd::kLanes] = inputs[j];
    }
  }

  /// The next stage's variables, with its inputs zero.
  Vector next_states(const Vector& z) const {
    Vector even;
    Vector odd;
#pragma GCC unroll 10
    for (int a = 0; a < kSize; ++a) (a % 2 == 0 ? even : odd).add(z[a], dynamics_transposed[a]);
    even.add(1.0, odd);
    return even;
  }
};

}  // namespace wayfield::qp
