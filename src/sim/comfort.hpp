#pragma once

#include "wayfield/sim/run.hpp"

namespace wayfield {

/// From the trace's speeds and headings alone. Slopes are fitted over 0.5 s, and jerks over 1.4 s.
ComfortPeaks comfort_of(const Drive& drive, double period);

/// The worse of each.
ComfortPeaks worst_of(const ComfortPeaks& a, const ComfortPeaks& b);

}  // namespace wayfield
