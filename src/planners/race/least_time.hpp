#pragma once

#include <span>
#include <vector>

#include "planners/race/traction.hpp"

namespace wayfield::race {

/// A cut across the track, which the line must pass through.
struct Gate {
  Frame2 frame;  ///< Its x axis points along the track.
  Interval room;
  double top_speed = 0.0;
};

/// The offset at each gate of the path that takes least time, for a point mass within `traction`
/// and the vehicle's power and steering. It enters by the origin of the first. Time and memory grow
/// in step with their number.
std::vector<double> least_time_offsets(std::span<const Gate> gates, const Vehicle& vehicle,
                                       const Traction& traction, std::size_t foresight);

}  // namespace wayfield::race
