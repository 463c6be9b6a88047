#include "geometry/smoothing.hpp"

#include <algorithm>

#include "geometry/banded.hpp"
#include "geometry/polyline.hpp"

namespace wayfield {

Polyline smooth_line(std::span<const Vec2> points, std::span<const double> tolerances,
                     double scale) {
  constexpr int kMaxRounds = 60;
  constexpr double kMaxStiffness = 1e9;  // Beyond it, rounding shows.
  const int size = static_cast<int>(points.size());
  Polyline line(points.begin(), points.end());
  if (size < 4) return line;
  const double spacing = arc_lengths(points).back() / (size - 1);
  const double stiffness = std::min(std::pow(scale / spacing, 6.0), kMaxStiffness);

  // Third differences measure the change of curvature. The unknowns are the moves of the points,
  // so that large coordinates cost no precision.
  BandedLeastSquares<Vec2> roughness(size);
  for (int i = 0; i + 3 < size; ++i) {
    const Vec2 third = (points[i + 3] - points[i]) - 3.0 * (points[i + 2] - points[i + 1]);
    roughness.add(i, {-1.0, 3.0, -3.0, 1.0}, -third, stiffness);
  }

  // Each round holds more firmly the points that have strayed.
  std::vector<double> weights(size, 1.0);
  for (int round = 0; round < kMaxRounds; ++round) {
    BandedLeastSquares<Vec2> problem = roughness;
    for (int i = 0; i < size; ++i) problem.add(i, {1.0}, {}, weights[i]);
    const Polyline moves = std::move(problem).solve();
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

Vec2 blurred(std::span<const Vec2> points, int index, double spread) {
  const int reach = std::min(
      {static_cast<int>(3.0 * spread), index, static_cast<int>(points.size()) - 1 - index});
  Vec2 sum;
  double weights = 0.0;
  for (int i = -reach; i <= reach; ++i) {
    const double weight = std::exp(-0.5 * square(i / spread));
    sum = sum + weight * (points[index + i] - points[index]);
    weights += weight;
  }
  return points[index] + sum / weights;
}

}  // namespace wayfield
