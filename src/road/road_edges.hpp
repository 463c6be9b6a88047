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

  /// The points of the edges that come nearest to the frame's x axis within `along`: on its left
  /// and right, beside the front and the rear half. In the frame; zero where none is within
  /// `reach`.
  std::array<Vec2, 4> contacts(const Frame2& frame, Interval along, double reach) const;

  std::vector<Polyline> lines() const { return chain(segments_); }

  /// Calls `visit(segment)` for those near `box`. The road is on each one's left.
  template <class Visit>
  void visit(const Box& box, Visit visit) const {
    index_.visit(box, [&](int index) { visit(segments_[index]); });
  }

  /// The outline to judge a vehicle of `length` at `place` by, or null if the sections must do: off
  /// the road, and at the route's ends, which are no edges.
  static const RoadEdges* beside(const Route& route, FrenetPoint place, double length) {
    const bool inside = (route.line.is_closed() ||
                         Interval{length, route.line.length() - length}.contains(place.s)) &&
                        route.edges_at(place.s).contains(place.d);
    return inside ? route.outline.get() : nullptr;
  }

 private:
  /// Points on the edges beside the stretch that reaches `half` metres each way from `middle`: `x`
  /// is the share of the stretch and `y` the offset. Edges that cross the line do not count.
  void edge_points(const LinePoint& middle, double half, Interval limit, Polyline& points) const;

  std::vector<Segment> segments_;
  CellIndex index_;
};

}  // namespace wayfield
