#pragma once

#include <vector>

#include "geometry/cell_index.hpp"
#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

struct Segment {
  Vec2 from;
  Vec2 to;
};

/// Cuts the segment down to where `excess`, which is linear, is not positive. False if nothing is
/// left.
template <class Excess>
bool clip_segment(Segment& segment, Excess excess) {
  const double from = excess(segment.from);
  const double to = excess(segment.to);
  if (from > 0.0 && to > 0.0) return false;
  if (from > 0.0 || to > 0.0) {
    (from > 0.0 ? segment.from : segment.to) = mix(segment.from, segment.to, from / (from - to));
  }
  return true;
}

/// The union of polygons that may touch, overlap or cross themselves.
class Region {
 public:
  explicit Region(const std::vector<Polygon>& polygons);

  bool contains(Vec2 point) const;

  /// Appends those parts of `side`, a side of one of the polygons, that bound the union, turned to
  /// have it on their left. A crack narrower than `crack` is no boundary.
  void trace(Segment side, double crack, std::vector<Segment>& boundary) const;

 private:
  bool is_in(int polygon, Vec2 point) const;
  /// Tries the polygon `hint` first, and leaves in it the one that holds the point.
  bool contains(Vec2 point, int& hint) const;

  std::vector<Segment> sides_;
  std::vector<int> first_sides_{0};  ///< Of each polygon, and then their count.
  std::vector<Box> boxes_;           ///< Of each polygon.
  CellIndex side_index_;
  CellIndex polygon_index_;
};

/// Joins segments that follow one another into lines, and drops those that are given twice.
std::vector<Polyline> chain(const std::vector<Segment>& segments);

}  // namespace wayfield
