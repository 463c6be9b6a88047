#pragma once

#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// The angle between neighbouring returns of a cloud, rad: from 0.2 degrees, to 1 for a cloud in no
/// order.
float beam_step_of(const CloudView& cloud);

}  // namespace wayfield
