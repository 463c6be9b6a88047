#include "localization/verdict.hpp"

namespace wayfield::ndt {
namespace {

constexpr double kLeastNear = 0.08;  // Share of the points.
constexpr double kLeastHold = 4.0;   // Points.
// Noise tilts each cell's surface a little, which alone holds a pose by up to this share of the
// firmest direction.
constexpr double kFalseHold = 0.004;
// Of the points that come near a surface by chance, up to this share lie on it: the first figure if
// the whole scan is near something, the second if the search was free to choose a small part.
constexpr Interval kChance{0.3, 0.6};
constexpr double kSlidesFitting = 0.7;  // Share of the near points, in a fit that can only slide.
constexpr double kOpen = 0.02;          // Of the greatest curvature.
constexpr double kUnknown = 100.0;      // m
// Points of one cell share its error, so there are fewer measurements than points.
constexpr double kSharedErrors = 4.0;

bool holds_all_ways(const Matrix<6>& points) {
  const auto holds = eigenpairs<6>(points);
  return holds[0].value >= std::max(kLeastHold, kFalseHold * holds[5].value);
}

/// How many more points fit than chance would give, in the worst direction over the ground. The
/// other three are no test: any road fits any other.
double least_surplus(const Evidence& evidence) {
  constexpr std::array kLevel{0, 1, 5};
  const double chance = mix(kChance.high, kChance.low, evidence.near_share);
  Matrix<3> surplus;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      surplus[i][j] =
          evidence.fitting[kLevel[i]][kLevel[j]] - chance * evidence.near[kLevel[i]][kLevel[j]];
    }
  }
  return eigenpairs<3>(surplus)[0].value;
}

/// For a degenerate scan, whose loosest direction is open in any case.
bool is_open(const std::array<Eigenpair<6>, 6>& curvatures, int index) {
  return index == 0 || curvatures[index].value <= kOpen * curvatures[5].value;
}

}  // namespace

Match judge(const Evidence& evidence) {
  if (evidence.near_share < kLeastNear) return Match::kOffMap;
  if (holds_all_ways(evidence.fitting) && least_surplus(evidence) >= kLeastHold) {
    return Match::kConverged;
  }
  const bool fits = evidence.fitting_share >= kSlidesFitting * evidence.near_share;
  return fits && !holds_all_ways(evidence.near) ? Match::kDegenerate : Match::kMismatch;
}

std::array<double, 36> covariance_of(const Matrix<6>& curvature, double lever, Match match) {
  const auto pairs = eigenpairs<6>(curvature);
  std::array<double, 36> covariance{};
  for (int k = 0; k < 6; ++k) {
    const bool known =
        match == Match::kConverged || (match == Match::kDegenerate && !is_open(pairs, k));
    const double variance =
        1.0 / ((known ? pairs[k].value / kSharedErrors : 0.0) + 1.0 / square(kUnknown));
    Vector<6> direction = pairs[k].vector;
    for (int i = 3; i < 6; ++i) direction[i] /= lever;
    for (int i = 0; i < 36; ++i) covariance[i] += variance * direction[i / 6] * direction[i % 6];
  }
  return covariance;
}

Pose3 held_part_of(const Pose3& pose, const Pose3& guess, const Matrix<6>& curvature,
                   double lever) {
  const Vec3 shift = guess.position - pose.position;
  const Vec3 turn = lever * turn_of(guess * inverse(pose));
  const Nudge to_guess{shift.x, shift.y, shift.z, turn.x, turn.y, turn.z};
  const auto pairs = eigenpairs<6>(curvature);
  Nudge back{};
  for (int k = 0; k < 6 && is_open(pairs, k); ++k) {
    for (int i = 0; i < 6; ++i) back[i] += inner(pairs[k].vector, to_guess) * pairs[k].vector[i];
  }
  return nudged(pose, back, lever);
}

}  // namespace wayfield::ndt
