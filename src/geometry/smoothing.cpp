#include "geometry/smoothing.hpp"

#include <algorithm>
#include <array>

#include "geometry/polyline.hpp"

namespace wayfield {
namespace {

constexpr int kBand = 3;
/// Row `i` of a symmetric matrix: entry `k` is in column `i - k`.
using BandRow = std::array<double, kBand + 1>;

/// The matrix of the sum of squared third differences: of the change of curvature.
std::vector<BandRow> roughness(int size, double weight) {
  constexpr BandRow kStencil{-1.0, 3.0, -3.0, 1.0};
  std::vector<BandRow> rows(size);
  for (int first = 0; first + kBand < size; ++first) {
    for (int i = 0; i <= kBand; ++i) {
      for (int j = 0; j <= i; ++j) rows[first + i][i - j] += weight * kStencil[i] * kStencil[j];
    }
  }
  return rows;
}

/// Solves in place, by Cholesky's method.
void solve_banded(std::vector<BandRow> rows, Polyline& values) {
  const int size = static_cast<int>(rows.size());
  for (int i = 0; i < size; ++i) {
    const int width = std::min(i, kBand);
    for (int k = width; k >= 0; --k) {
      double sum = rows[i][k];
      for (int m = k + 1; m <= width; ++m) sum -= rows[i][m] * rows[i - k][m - k];
      rows[i][k] = k == 0 ? std::sqrt(sum) : sum / rows[i - k][0];
    }
    for (int k = 1; k <= width; ++k) values[i] -= rows[i][k] * values[i - k];
    values[i] = values[i] / rows[i][0];
  }
  for (int i = size - 1; i >= 0; --i) {
    for (int k = 1; k <= kBand && i + k < size; ++k) values[i] -= rows[i + k][k] * values[i + k];
    values[i] = values[i] / rows[i][0];
  }
}

}  // namespace

Polyline smooth_line(std::span<const Vec2> points, std::span<const double> tolerances,
                     double scale) {
  constexpr int kMaxRounds = 60;
  constexpr double kMaxStiffness = 1e9;  // Beyond it, rounding shows.
  const int size = static_cast<int>(points.size());
  Polyline line(points.begin(), points.end());
  if (size <= kBand) return line;
  const double spacing = arc_lengths(points).back() / (size - 1);
  const std::vector<BandRow> rough =
      roughness(size, std::min(std::pow(scale / spacing, 6.0), kMaxStiffness));

  // The unknowns are the moves of the points, so that large coordinates cost no precision.
  Polyline pull(size);
  for (int i = 1; i < size; ++i) {
    for (int k = 1; k <= std::min(i, kBand); ++k) {
      const Vec2 force = rough[i][k] * (points[i] - points[i - k]);
      pull[i] += force;
      pull[i - k] -= force;
    }
  }

  // Weighted least squares, with more weight each round on the points that have strayed.
  std::vector<double> weights(size, 1.0);
  for (int round = 0; round < kMaxRounds; ++round) {
    std::vector<BandRow> rows = rough;
    for (int i = 0; i < size; ++i) rows[i][0] += weights[i];
    Polyline moves = pull;
    solve_banded(std::move(rows), moves);
    double worst = 0.0;
    for (int i = 0; i < size; ++i) {
      line[i] = points[i] + moves[i];
      const double strayed = norm(moves[i]) / tolerances[i];
      weights[i] = std::max(1.0, weights[i] * std::clamp(strayed, 0.7, 3.0));
      worst = std::max(worst, strayed);
    }
    if (worst < 1.05) break;
  }
  return line;
}

}  // namespace wayfield
