#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace wayfield::ndt {

template <int N>
using Vector = std::array<double, N>;
template <int N>
using Matrix = std::array<Vector<N>, N>;

template <std::size_t N>
double inner(const std::array<double, N>& a, const std::array<double, N>& b) {
  double sum = 0.0;
  for (std::size_t i = 0; i < N; ++i) sum += a[i] * b[i];
  return sum;
}

/// The sum of the rows, each times its share.
template <int N>
Vector<N> mixed(const Matrix<N>& rows, const Vector<N>& shares) {
  Vector<N> sum{};
  for (int i = 0; i < N; ++i) {
    for (int j = 0; j < N; ++j) sum[j] += shares[i] * rows[i][j];
  }
  return sum;
}

template <int N>
struct Eigenpair {
  double value = 0.0;
  Vector<N> vector{};  ///< Of length 1.
};

/// Of a symmetric matrix, from the least value up, by Jacobi's rotations. Values are good to about
/// 1e-8 of the largest.
template <int N>
std::array<Eigenpair<N>, N> eigenpairs(Matrix<N> matrix) {
  constexpr int kMostSweeps = 12;
  std::array<Eigenpair<N>, N> pairs;
  for (int i = 0; i < N; ++i) pairs[i].vector[i] = 1.0;
  const auto clear = [&](int p, int q) {
    const double off = matrix[p][q];
    if (!(std::abs(off) > 1e-4 * (std::abs(matrix[p][p]) + std::abs(matrix[q][q])))) return false;
    const double gap = 0.5 * (matrix[q][q] - matrix[p][p]);
    const double tangent = off / (gap + std::copysign(std::sqrt(gap * gap + off * off), gap));
    const double cosine = 1.0 / std::sqrt(1.0 + tangent * tangent);
    const auto turn = [&](double& a, double& b) {
      const double old = a;
      a = cosine * (old - tangent * b);
      b = cosine * (b + tangent * old);
    };
    for (int k = 0; k < N; ++k) {
      turn(pairs[p].vector[k], pairs[q].vector[k]);
      if (k == p || k == q) continue;
      turn(matrix[p][k], matrix[q][k]);
      matrix[k][p] = matrix[p][k];
      matrix[k][q] = matrix[q][k];
    }
    matrix[p][p] -= tangent * off;
    matrix[q][q] += tangent * off;
    matrix[p][q] = matrix[q][p] = 0.0;
    return true;
  };
  bool turned = true;
  for (int sweep = 0; turned && sweep < kMostSweeps; ++sweep) {
    turned = false;
    for (int p = 0; p < N; ++p) {
      for (int q = p + 1; q < N; ++q) turned |= clear(p, q);
    }
  }
  for (int i = 0; i < N; ++i) pairs[i].value = matrix[i][i];
  for (auto next = pairs.begin(); next != pairs.end(); ++next) {
    std::iter_swap(next, std::ranges::min_element(next, pairs.end(), {}, &Eigenpair<N>::value));
  }
  return pairs;
}

}  // namespace wayfield::ndt
