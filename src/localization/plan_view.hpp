#pragma once

#include "wayfield/geometry/sketch.hpp"
#include "wayfield/localization/motion.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Each draws what stands upright in the cloud, seen from above. `cell` is the localiser's.
void draw_map(const Cloud& map, double cell, Sketch& sketch);
void draw_scan(const Cloud& scan, const Pose3& map_from_scan, double cell, Sketch& sketch);

}  // namespace wayfield
