#include "sim/bounds.hpp"

#include <algorithm>

#include "sim/contact.hpp"

namespace wayfield {

Bounds::Bounds(std::span<const Polyline> edges, std::span<const Polygon> pieces, double cell_size)
    : pieces_(pieces) {
  std::vector<Box> boxes;
  for (const Polyline& edge : edges) {
    for (std::size_t i = 0; i + 1 < edge.size(); ++i) {
      segments_.push_back(std::span(edge).subspan(i, 2));
      boxes.push_back(Box::around(edge[i], edge[i + 1]));
    }
  }
  index_ = CellIndex(std::move(boxes), cell_size);
}

bool Bounds::hold(const ConvexPolygon& footprint) {
  const std::span<const Vec2> corners(footprint.begin(), footprint.end());
  bool touches = false;
  index_.visit(Box::around(corners), [&](int segment) {
    touches = touches || polygon_gap(corners, segments_[segment]) == 0.0;
  });
  held_ = !touches && (held_ || is_on_ground(corners.front()));
  return held_;
}

/// Without pieces: looks towards some edge, and sees which side the first one in the way shows.
bool Bounds::is_on_ground(Vec2 point) const {
  if (!pieces_.empty()) {
    return std::ranges::any_of(pieces_,
                               [&](const Polygon& piece) { return contains(piece, point); });
  }
  const auto side_of = [&](std::span<const Vec2> ends) {
    return cross(ends[0] - point, ends[1] - point);
  };
  const auto target = std::ranges::max_element(
      segments_, {}, [&](std::span<const Vec2> ends) { return std::abs(side_of(ends)); });
  if (target == segments_.end()) return true;
  const Vec2 sight = mix((*target)[0], (*target)[1], 0.5) - point;
  double nearest = kInfinity;
  bool is_left = true;
  for (const std::span<const Vec2> ends : segments_) {
    if ((cross(sight, ends[0] - point) > 0.0) == (cross(sight, ends[1] - point) > 0.0)) continue;
    const double reach = side_of(ends) / cross(sight, ends[1] - ends[0]);
    if (reach <= 0.0 || reach >= nearest) continue;
    nearest = reach;
    is_left = side_of(ends) > 0.0;
  }
  return is_left;
}

}  // namespace wayfield
