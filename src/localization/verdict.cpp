#include "localization/verdict.hpp"

#include "localization/cost.hpp"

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
constexpr double kMostStrays = 0.8;     // For each point that fits something upright.
constexpr double kUnknown = 100.0;      // m
// Points of one cell share its error, so there are fewer measurements than points.
constexpr double kSharedErrors = 4.0;

/// Nudges that each move the points by about a metre, or by more.
Matrix<6> even_nudges(const Matrix<3>& swing) {
  Matrix<6> nudges{};
  const auto axes = eigenpairs<3>(swing);
  for (int i = 0; i < 3; ++i) {
    nudges[i][i] = 1.0;
    const double radius = std::sqrt(std::clamp(axes[i].value, 1e-4, 1.0));
    for (int j = 0; j < 3; ++j) nudges[3 + i][3 + j] = axes[i].vector[j] / radius;
  }
  return nudges;
}

/// The nudges, of length 1, against which points do not hold a pose.
struct OpenWays {
  OpenWays(const Matrix<6>& points, const Matrix<3>& swing) {
    const Matrix<6> nudges = even_nudges(swing);
    Matrix<6> even;
    for (int i = 0; i < 6; ++i) {
      const Nudge pull = mixed<6>(points, nudges[i]);
      for (int j = 0; j < 6; ++j) even[i][j] = inner(pull, nudges[j]);
    }
    const auto holds = eigenpairs<6>(even);
    const double least = std::max(kLeastHold, kFalseHold * holds[5].value);
    for (; count < 6 && holds[count].value < least; ++count) {
      Nudge& way = ways[count] = mixed<6>(nudges, holds[count].vector);
      const double length = std::sqrt(inner(way, way));
      for (double& part : way) part /= length;
    }
  }

  const Nudge* begin() const { return ways.data(); }
  const Nudge* end() const { return ways.data() + count; }

  Matrix<6> ways{};
  int count = 0;
};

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

}  // namespace

Match judge(const Evidence& evidence) {
  if (evidence.near_share < kLeastNear) return Match::kOffMap;
  const auto holds_all_ways = [&](const Matrix<6>& points) {
    return OpenWays(points, evidence.swing).count == 0;
  };
  const double upright = evidence.fitting[0][0] + evidence.fitting[1][1];
  if (holds_all_ways(evidence.fitting) && least_surplus(evidence) >= kLeastHold &&
      evidence.strays <= kMostStrays * upright) {
    return Match::kConverged;
  }
  const bool fits = evidence.fitting_share >= kSlidesFitting * evidence.near_share;
  return fits && !holds_all_ways(evidence.near) ? Match::kDegenerate : Match::kMismatch;
}

std::array<double, 36> covariance_of(const Matrix<6>& curvature, const Evidence& evidence,
                                     double lever) {
  std::array<double, 36> covariance{};
  const auto add = [&](Nudge direction, double variance) {
    for (int i = 3; i < 6; ++i) direction[i] /= lever;
    for (int i = 0; i < 36; ++i) covariance[i] += variance * direction[i / 6] * direction[i % 6];
  };
  for (const Eigenpair<6>& pair : eigenpairs<6>(curvature)) {
    add(pair.vector, 1.0 / std::max(pair.value / kSharedErrors, 1.0 / square(kUnknown)));
  }
  for (const Nudge& open : OpenWays(evidence.fitting, evidence.swing)) add(open, square(kUnknown));
  return covariance;
}

Vec3 unobserved_direction(const Evidence& evidence) {
  constexpr double kLeastShift = 0.1;  // Of an open way's square.
  Matrix<3> shifts{};
  for (const Nudge& open : OpenWays(evidence.fitting, evidence.swing)) {
    for (int i = 0; i < 9; ++i) shifts[i / 3][i % 3] += open[i / 3] * open[i % 3];
  }
  const Eigenpair<3> freest = eigenpairs<3>(shifts)[2];
  return freest.value < kLeastShift ? Vec3{}
                                    : Vec3{freest.vector[0], freest.vector[1], freest.vector[2]};
}

Pose3 held_part_of(const Pose3& pose, const Pose3& guess, const Evidence& evidence, double lever) {
  const Vec3 shift = guess.position - pose.position;
  const Vec3 turn = lever * turn_of(guess * inverse(pose));
  const Nudge to_guess{shift.x, shift.y, shift.z, turn.x, turn.y, turn.z};
  Nudge back{};
  for (const Nudge& open : OpenWays(evidence.fitting, evidence.swing)) {
    for (int i = 0; i < 6; ++i) back[i] += inner(open, to_guess) * open[i];
  }
  return nudged(pose, back, lever);
}

}  // namespace wayfield::ndt
