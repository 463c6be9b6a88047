#include "road/road_edges.hpp"

#include <algorithm>

namespace wayfield {
namespace {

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

/// The offsets around `s` at which the line's Frenet frame is unique.
Interval frame_limit(const ReferenceLine& line, double s) {
  constexpr double kWidest = 12.0;  // m
  constexpr double kShareOfRadius = 0.85;
  Interval curvature{-kShareOfRadius / kWidest, kShareOfRadius / kWidest};
  for (int i = -4; i <= 4; ++i) curvature.include(line.at(s + 0.5 * i).curvature);
  return {kShareOfRadius / curvature.low, kShareOfRadius / curvature.high};
}

}  // namespace

RoadEdges::RoadEdges(std::span<const Polyline> edges) {
  std::vector<Box> boxes;
  for (const Polyline& edge : edges) {
    for (std::size_t i = 1; i < edge.size(); ++i) {
      segments_.push_back({edge[i - 1], edge[i]});
      boxes.push_back(Box::around(edge[i - 1], edge[i]));
    }
  }
  index_ = CellIndex(std::move(boxes), 8.0);
}

Interval RoadEdges::free_beside(const LinePoint& point, Interval along, Interval limit) const {
  const Frame2 frame{point.position, point.tangent};
  const double bend = point.curvature;
  const double reach = std::max(-along.low, along.high) * (1.0 + std::abs(bend) * limit.width());
  Interval free = limit;
  const Box cut = Box::around(point.beside(limit.low), point.beside(limit.high));
  index_.visit(cut.grown(reach), [&](int index) {
    Segment part{frame.to_local(segments_[index].from), frame.to_local(segments_[index].to)};
    // The normals at both ends bound a wedge.
    if (!clip_segment(part, [&](Vec2 p) { return p.x - along.high * (1.0 - bend * p.y); }) ||
        !clip_segment(part, [&](Vec2 p) { return along.low * (1.0 - bend * p.y) - p.x; })) {
      return;
    }
    Interval offsets = Interval::none();
    for (const Vec2 p : {part.from, mix(part.from, part.to, 0.5), part.to}) {
      offsets.include(p.y - 0.5 * bend * square(p.x) / std::max(1.0 - bend * p.y, 0.1));
    }
    if (offsets.low > 0.0) free.high = std::min(free.high, offsets.low);
    if (offsets.high < 0.0) free.low = std::max(free.low, offsets.high);
  });
  return free;
}

std::vector<RoadSection> RoadEdges::sections_along(const ReferenceLine& line,
                                                   double spacing) const {
  // The edge across the end of a road is no side of it: the last metres are measured before it.
  const Interval measured = Interval{0.0, line.length()}.grown(-std::min(1.5, 0.5 * line.length()));
  const int pieces = static_cast<int>(std::ceil(line.length() / spacing));
  const double piece = line.length() / pieces;
  std::vector<RoadSection> sections(pieces + 1);
  for (int i = 0; i <= pieces; ++i) {
    const double s = measured.clamp(i * piece);
    sections[i].edges = free_beside(line.at(s), {-piece, piece}, frame_limit(line, s));
  }
  return sections;
}

}  // namespace wayfield
