#pragma once

#include "localization/evidence.hpp"
#include "wayfield/localization/localizer.hpp"

namespace wayfield::ndt {

/// Whether a pose can be trusted. docs/localization.md gives the tests.
Match judge(const Evidence& evidence);

/// As `Fix::covariance`. `curvature` is the cost's at the pose, or zero if nothing is known.
std::array<double, 36> covariance_of(const Matrix<6>& curvature, const Evidence& evidence,
                                     double lever);

/// As `Fix::unobserved`. Zero if the scan can only turn.
Vec3 unobserved_direction(const Evidence& evidence);

/// `pose`, moved back to `guess` in the directions that the evidence leaves open.
Pose3 held_part_of(const Pose3& pose, const Pose3& guess, const Evidence& evidence, double lever);

}  // namespace wayfield::ndt
