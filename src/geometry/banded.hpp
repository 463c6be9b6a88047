#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace wayfield {

/// Linear least squares in which each term joins at most four unknowns in a row. `Value` is a
/// number, or a Vec2 for two problems that share their coefficients.
template <class Value>
class BandedLeastSquares {
 public:
  static constexpr int kSpan = 4;
  using Row = std::array<double, kSpan>;

  explicit BandedLeastSquares(std::size_t size) : rows_(size), values_(size) {}

  /// Adds `weight * (dot(row, the unknowns from first on) - target)^2` to the sum.
  void add(int first, const Row& row, Value target, double weight) {
    for (int i = 0; i < kSpan && first + i < std::ssize(rows_); ++i) {
      for (int j = 0; j <= i; ++j) rows_[first + i][i - j] += weight * row[i] * row[j];
      values_[first + i] += weight * row[i] * target;
    }
  }

  /// The unknowns that minimise the sum, by Cholesky's method. The terms must determine them all.
  std::vector<Value> solve() && {
    const int size = static_cast<int>(rows_.size());
    for (int i = 0; i < size; ++i) {
      const int width = std::min(i, kSpan - 1);
      for (int k = width; k >= 0; --k) {
        double sum = rows_[i][k];
        for (int m = k + 1; m <= width; ++m) sum -= rows_[i][m] * rows_[i - k][m - k];
        rows_[i][k] = k == 0 ? std::sqrt(sum) : sum / rows_[i - k][0];
      }
      for (int k = 1; k <= width; ++k) values_[i] -= rows_[i][k] * values_[i - k];
      values_[i] = values_[i] / rows_[i][0];
    }
    for (int i = size - 1; i >= 0; --i) {
      for (int k = 1; k < kSpan && i + k < size; ++k)
        values_[i] -= rows_[i + k][k] * values_[i + k];
      values_[i] = values_[i] / rows_[i][0];
    }
    return std::move(values_);
  }

 private:
  std::vector<Row> rows_;  ///< Of the normal equations: entry `k` of row `i` is in column `i - k`.
  std::vector<Value> values_;
};

}  // namespace wayfield
