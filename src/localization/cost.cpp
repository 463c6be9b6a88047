#include "localization/cost.hpp"

#include "base/simd.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield::ndt {
namespace {

/// The squared Mahalanobis distance at which a point costs half of what an outlier does.
constexpr double kHalfCost = 6.0;
/// In cells: how far from a surface a point still lies on it.
constexpr double kOnSurface = 0.1;

/// A point's distance along one axis of its cell: its derivatives by a nudge, then itself.
using Row = simd::Packed<7>;

Row row_of(Vec3 axis, Vec3 arm, Vec3 offset) {
  const Vec3 turn = cross(arm, axis);
  return {{simd::Lanes{axis.x, axis.y, axis.z, turn.x},
           simd::Lanes{turn.y, turn.z, dot(axis, offset), 0.0}}};
}

/// The weighted sum of the rows' outer products.
struct RowSums {
  void add(double weight, const Row& row) {
    for (int i = 0; i < 6; ++i) sums[i].add(weight * row[i], row);
  }

  Matrix<6> matrix() const {
    Matrix<6> result;
    for (int i = 0; i < 36; ++i) result[i / 6][i % 6] = sums[i / 6][i % 6];
    return result;
  }

  std::array<Row, 6> sums;
};

/// Calls `visit(cell, first row, second row)` for each point that has a cell.
template <class Visit>
void for_each_match(const Placing& placing, Visit visit) {
  // Cells are looked up in batches, so that their trips to memory overlap.
  constexpr std::size_t kBatch = 64;
  const double per_lever = 1.0 / placing.lever;
  simd::dispatch([&] {
    std::array<Vec3, kBatch> arms;
    std::array<const Cell*, kBatch> cells{};
    for (std::size_t first = 0; first < placing.points.size(); first += kBatch) {
      std::size_t count = 0;
      for (std::size_t i = first; i < std::min(first + kBatch, placing.points.size()); ++i) {
        arms[count] = placing.pose.rotate(placing.points[i]);
        cells[count] = placing.grid.cell_at(placing.pose.position + arms[count]);
        __builtin_prefetch(cells[count]);
        count += cells[count] != nullptr ? 1 : 0;
      }
      for (std::size_t i = 0; i < count; ++i) {
        const Cell& cell = *cells[i];
        const Vec3 offset = placing.pose.position + arms[i] - to_vec3(cell.mean);
        visit(cell, row_of(to_vec3(cell.axes[0]), per_lever * arms[i], offset),
              row_of(to_vec3(cell.axes[1]), per_lever * arms[i], offset));
      }
    }
  });
}

/// Damped, so that it stays put in a direction that nothing holds.
Nudge newton_step(const Cost& cost) {
  const auto pairs = eigenpairs<6>(cost.curvature);
  Nudge step{};
  for (const auto& [value, vector] : pairs) {
    const double length = -inner(vector, cost.gradient) / (value + 3e-4 * pairs[5].value + 1e-9);
    for (int i = 0; i < 6; ++i) step[i] += length * vector[i];
  }
  return step;
}

}  // namespace

Pose3 nudged(const Pose3& pose, const Nudge& nudge, double lever) {
  Pose3 result = rotation_by((1.0 / lever) * Vec3{nudge[3], nudge[4], nudge[5]}) * pose;
  result.position = pose.position + Vec3{nudge[0], nudge[1], nudge[2]};
  return result;
}

Cost cost_of(const Placing& placing) {
  RowSums rows;
  double likelihood = 0.0;
  for_each_match(placing, [&](const Cell& cell, const Row& first, const Row& second) {
    const double distance =
        cell.precision[0] * square(first[6]) + cell.precision[1] * square(second[6]);
    const double likeness = kHalfCost / (kHalfCost + distance);
    likelihood += likeness;
    rows.add(square(likeness) * cell.precision[0], first);
    if (cell.precision[1] > 0.0F) rows.add(square(likeness) * cell.precision[1], second);
  });
  Cost cost{0.5 * kHalfCost * (placing.points.size() - likelihood), {}, rows.matrix()};
  for (int i = 0; i < 6; ++i) cost.gradient[i] = rows.sums[i][6];
  return cost;
}

Pose3 descend(Placing placing, double tolerance, int most_steps) {
  // Outliers' weights make these steps too short, by about this factor.
  constexpr double kStretch = 1.5;
  for (int count = 0; count < most_steps; ++count) {
    Nudge step = newton_step(cost_of(placing));
    const double length = std::sqrt(inner(step, step));
    for (double& part : step) part *= std::min(kStretch, 0.5 * placing.grid.side / length);
    placing.pose = nudged(placing.pose, step, placing.lever);
    if (length < tolerance) break;
  }
  return placing.pose;
}

Evidence evidence_for(const Placing& placing) {
  const double tolerance = square(kOnSurface * placing.grid.side);
  RowSums near;
  RowSums fitting;
  const double each = 1.0 / placing.points.size();
  Evidence evidence;
  for_each_match(placing, [&](const Cell& cell, const Row& first, const Row& second) {
    const double fits = square(first[6]) + square(second[6]) < tolerance ? 1.0 : 0.0;
    evidence.near_share += each;
    evidence.fitting_share += fits * each;
    if (cell.precision[0] * tolerance < 1.0) return;  // Foliage fits anything.
    const auto count = [&](const Row& row) {
      near.add(1.0, row);
      fitting.add(fits, row);
    };
    count(first);
    if (cell.precision[1] > 0.0F) count(second);
  });
  evidence.near = near.matrix();
  evidence.fitting = fitting.matrix();
  return evidence;
}

}  // namespace wayfield::ndt
