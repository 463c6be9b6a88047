#pragma once

// What perception shows in a report.

#include "mapping/rolling_map.hpp"
#include "perception/scan_reader.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {

/// `scan` is the last that `reader` read, from a vehicle at `frame`.
void draw_scan(const ScanReader& reader, const GroundScan& scan, const Frame2& frame, double scale,
               Sketch& sketch);
void draw_free_space(const RollingMap& map, Sketch& sketch);
void draw_hulls(std::span<const Object> hulls, Sketch& sketch);

}  // namespace wayfield
