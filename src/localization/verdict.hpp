#pragma once

#include "localization/cost.hpp"
#include "wayfield/localization/localizer.hpp"

namespace wayfield::ndt {

/// Whether a pose can be trusted. docs/localization.md gives the tests.
Match judge(const Evidence& evidence);

/// As `Fix::covariance`. `curvature` is the cost's at the pose.
std::array<double, 36> covariance_of(const Matrix<6>& curvature, double lever, Match match);

/// `pose`, moved back to `guess` in the directions that a degenerate scan leaves open.
Pose3 held_part_of(const Pose3& pose, const Pose3& guess, const Matrix<6>& curvature, double lever);

}  // namespace wayfield::ndt
