#pragma once

#include "localization/cost.hpp"
#include "localization/sample.hpp"
#include "wayfield/localization/localizer.hpp"

namespace wayfield::ndt {

/// `Localizer::align`, for a sample that has been drawn.
Fix match(const Map& map, const Sample& sample, const Pose3& guess, Localizer::Search search);

}  // namespace wayfield::ndt
