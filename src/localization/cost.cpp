#include "localization/cost.hpp"

namespace wayfield::ndt {
namespace {

/// The squared Mahalanobis distance at which a point costs half of what an outlier does.
constexpr double kHalfCost = 6.0;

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
  for_each_pairing(placing, [&](const Pairing& pairing) {
    const std::array<float, 2>& precision = pairing.cell.precision;
    const double distance =
        precision[0] * square(pairing.distance(0)) + precision[1] * square(pairing.distance(1));
    const double likeness = kHalfCost / (kHalfCost + distance);
    likelihood += likeness;
    rows.add(square(likeness) * precision[0], pairing.row(0));
    if (pairing.is_pole()) rows.add(square(likeness) * precision[1], pairing.row(1));
  });
  Cost cost{0.5 * kHalfCost * (placing.points.size() - likelihood), {}, rows.matrix()};
  for (int i = 0; i < 6; ++i) cost.gradient[i] = rows.sums[i][6];
  return cost;
}

Pose3 descend(Placing placing, double tolerance, int most_steps) {
  // Where many points are outliers the steps fall short. How much of the last one is left to go
  // tells by what factor.
  constexpr Interval kStretches{1.0, 3.0};
  double stretch = 1.2;
  Nudge last{};
  for (int count = 0; count < most_steps; ++count) {
    Nudge step = newton_step(cost_of(placing));
    if (count > 0) {
      stretch =
          kStretches.clamp(stretch / std::max(1.0 - inner(step, last) / inner(last, last), 0.5));
    }
    last = step;
    const double length = std::sqrt(inner(step, step));
    for (double& part : step) part *= std::min(stretch, 0.5 * placing.grid.side / length);
    placing.pose = nudged(placing.pose, step, placing.lever);
    if (length < tolerance) break;
  }
  return placing.pose;
}

}  // namespace wayfield::ndt
