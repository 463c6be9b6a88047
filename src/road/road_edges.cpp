#include "road/road_edges.hpp"

#include <algorithm>

namespace wayfield {
namespace {

/// The offsets around `s` at which the line's Frenet frame is unique.
Interval frame_limit(const ReferenceLine& line, double s, double step) {
  constexpr double kWidest = 12.0;  // m
  constexpr double kShareOfRadius = 0.85;
  Interval curvature{-kShareOfRadius / kWidest, kShareOfRadius / kWidest};
  for (int i = -4; i <= 4; ++i) curvature.include(line.at(s + i * step).curvature);
  return {kShareOfRadius / curvature.low, kShareOfRadius / curvature.high};
}

/// Draws in the offsets at the two ends of a stretch until the straight edge between them passes
/// within `point`, which is on their `side`.
void pass_within(Vec2 point, double side, double& before, double& after) {
  constexpr double kOnCut = 1e-6;
  if (side * mix(before, after, point.x) <= side * point.y) return;
  if (point.x < kOnCut || point.x > 1.0 - kOnCut) {
    (point.x < 0.5 ? before : after) = point.y;
  } else if (std::min(side * before, side * after) >= side * point.y) {
    before = after = point.y;
  } else if (side * before > side * after) {
    before = (point.y - point.x * after) / (1.0 - point.x);
  } else {
    after = (point.y - (1.0 - point.x) * before) / point.x;
  }
}

/// The farthest point of `edge` up to which it runs straight from point `from`.
std::size_t end_of_straight(const Polyline& edge, std::size_t from) {
  constexpr double kSag = 0.004;     // m
  constexpr double kLongest = 16.0;  // m. Longer ones would be near too many places.
  const auto straight_to = [&](std::size_t to) {
    const Vec2 chord = edge[to] - edge[from];
    const double length = norm(chord);
    for (std::size_t i = from + 1; i < to; ++i) {
      if (std::abs(cross(chord, edge[i] - edge[from])) > kSag * length ||
          dot(chord, edge[i + 1] - edge[i]) < 0.0 || dot(chord, edge[i] - edge[i - 1]) < 0.0)
        return false;
    }
    return length > 0.0 && length < kLongest;
  };
  std::size_t to = from + 1;
  while (to + 1 < edge.size() && to < from + 64 && straight_to(to + 1)) ++to;
  return to;
}

}  // namespace

RoadEdges::RoadEdges(std::span<const Polyline> edges) {
  std::vector<Box> boxes;
  for (const Polyline& edge : edges) {
    for (std::size_t from = 0, to = 0; from + 1 < edge.size(); from = to) {
      to = end_of_straight(edge, from);
      segments_.push_back({edge[from], edge[to]});
      boxes.push_back(Box::around(edge[from], edge[to]));
    }
  }
  index_ = CellIndex(std::move(boxes), 6.0);
}

void RoadEdges::edge_points(const LinePoint& middle, double half, Interval limit,
                            Polyline& points) const {
  const Frame2 frame{middle.position, middle.tangent};
  const double bend = middle.curvature;
  const Box cut = Box::around(middle.beside(limit.low), middle.beside(limit.high));
  points.clear();
  index_.visit(cut.grown(half * (1.0 + std::abs(bend) * limit.width())), [&](int index) {
    Segment part{frame.to_local(segments_[index].from), frame.to_local(segments_[index].to)};
    // The normals at both ends bound a wedge.
    if (!clip_segment(part, [&](Vec2 p) { return p.x - half * (1.0 - bend * p.y); }) ||
        !clip_segment(part, [&](Vec2 p) { return -p.x - half * (1.0 - bend * p.y); }) ||
        part.from.y * part.to.y <= 0.0) {
      return;
    }
    for (const Vec2 p : {part.from, mix(part.from, part.to, 0.5), part.to}) {
      const double along = p.x / std::max(1.0 - bend * p.y, 1e-3);
      points.push_back(
          {std::clamp(0.5 + 0.5 * along / half, 0.0, 1.0), p.y - 0.5 * bend * along * p.x});
    }
  });
}

std::array<Vec2, 4> RoadEdges::contacts(const Frame2& frame, Interval along, double reach) const {
  std::array<Vec2, 4> nearest{};
  const Box axis = Box::around(frame.to_world({along.low, 0.0}), frame.to_world({along.high, 0.0}));
  index_.visit(axis.grown(reach), [&](int index) {
    Segment part{frame.to_local(segments_[index].from), frame.to_local(segments_[index].to)};
    if (!clip_segment(part, [&](Vec2 p) { return p.x - along.high; }) ||
        !clip_segment(part, [&](Vec2 p) { return along.low - p.x; }) ||
        part.from.y * part.to.y <= 0.0) {
      return;
    }
    for (const Vec2 p : {part.from, part.to}) {
      Vec2& best = nearest[(p.y > 0.0 ? 2 : 0) + (p.x > 0.5 * along.high ? 1 : 0)];
      if (std::abs(p.y) < (best.y == 0.0 ? reach : std::abs(best.y))) best = p;
    }
  });
  return nearest;
}

std::vector<RoadSection> RoadEdges::sections_along(const ReferenceLine& line,
                                                   double spacing) const {
  const int pieces = static_cast<int>(std::ceil(line.length() / spacing));
  const double piece = line.length() / pieces;
  std::vector<RoadSection> sections(pieces + 1);
  for (int i = 0; i <= pieces; ++i) sections[i].edges = frame_limit(line, i * piece, piece);

  // The edge across the end of a road is no side of it: the ends take their width from further in.
  const int end = line.is_closed() ? 0 : std::min(2, (pieces - 1) / 2);
  Polyline points;
  for (int i = end; i < pieces - end; ++i) {
    Interval& before = sections[i].edges;
    Interval& after = sections[i + 1].edges;
    edge_points(line.at((i + 0.5) * piece), 0.5 * piece,
                {std::min(before.low, after.low), std::max(before.high, after.high)}, points);
    // Those on the two cuts come first, so that no more is given up than must be.
    std::ranges::sort(points, std::greater{}, [](Vec2 point) { return std::abs(point.x - 0.5); });
    for (const Vec2 point : points) {
      if (point.y > 0.0) {
        pass_within(point, 1.0, before.high, after.high);
      } else {
        pass_within(point, -1.0, before.low, after.low);
      }
    }
  }
  for (int i = 0; i < end; ++i) {
    sections[i] = sections[end];
    sections[pieces - i] = sections[pieces - end];
  }
  if (line.is_closed())
    sections[0].edges = sections[pieces].edges =
        sections[0].edges.intersection(sections[pieces].edges);
  return sections;
}

}  // namespace wayfield
