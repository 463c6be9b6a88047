#pragma once

#include <span>
#include <vector>

#include "geometry/region.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// The outline of a drivable surface, to measure a line against.
class RoadEdges {
 public:
  explicit RoadEdges(std::span<const Polyline> edges);

  /// Sections about `spacing` apart, with only their `edges` set: the free width beside `line`. It
  /// also holds between sections, and stops short of the centres of bends.
  std::vector<RoadSection> sections_along(const ReferenceLine& line, double spacing) const;

  /// The free offsets beside `point`, at most `limit`, from `along.low` to `along.high` metres
  /// ahead of it on a line that keeps its curvature. Edges that cross the line do not count.
  Interval free_beside(const LinePoint& point, Interval along, Interval limit) const;

 private:
  std::vector<Segment> segments_;
  CellIndex index_;
};

}  // namespace wayfield
