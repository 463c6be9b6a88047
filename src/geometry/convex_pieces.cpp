#include <algorithm>

#include "geometry/polyline.hpp"

namespace wayfield {
namespace {

/// Drops repeated corners, and those on a straight line between their neighbours.
void drop_idle_corners(Polygon& polygon) {
  for (std::size_t i = 0, kept = 0; polygon.size() > 2 && kept < polygon.size();) {
    const std::size_t size = polygon.size();
    i %= size;
    const Vec2 in = polygon[i] - polygon[(i + size - 1) % size];
    if (std::abs(cross(in, polygon[(i + 1) % size] - polygon[i])) < 1e-10) {
      polygon.erase(polygon.begin() + i);
      kept = 0;
    } else {
      ++i;
      ++kept;
    }
  }
}

/// How many corners from `first` on, counter-clockwise, make a convex piece with no other corner in
/// it. Two if there is no such piece.
std::size_t longest_cap(const Polygon& polygon, std::size_t first) {
  const std::size_t size = polygon.size();
  const auto corner = [&](std::size_t i) { return polygon[(first + i) % size]; };
  const auto turns_left = [](Vec2 a, Vec2 b, Vec2 c) { return cross(b - a, c - b) >= 0.0; };
  const Vec2 a = corner(0);
  std::size_t count = 2;
  for (; count < std::min<std::size_t>(size, ConvexPolygon::kMaxCorners); ++count) {
    const Vec2 b = corner(count - 1);
    const Vec2 c = corner(count);
    if (!turns_left(corner(count - 2), b, c) || !turns_left(b, c, a) ||
        !turns_left(c, a, corner(1))) {
      break;
    }
    for (std::size_t i = count + 1; i < size; ++i) {
      const Vec2 other = corner(i);
      if (other == a || other == b || other == c) continue;
      if (turns_left(a, b, other) && turns_left(b, c, other) && turns_left(c, a, other))
        return count;
    }
  }
  return count;
}

}  // namespace

std::vector<ConvexPolygon> convex_pieces(Polygon polygon) {
  std::vector<ConvexPolygon> pieces;
  if (signed_area(polygon) < 0.0) std::ranges::reverse(polygon);
  Polygon whole = polygon;
  // Cuts off the largest of some convex caps until nothing is left.
  constexpr std::size_t kTried = 32;
  for (drop_idle_corners(polygon); polygon.size() > 2; drop_idle_corners(polygon)) {
    Polygon best;
    std::size_t best_first = 0;
    for (std::size_t first = 0; first < polygon.size() && (first < kTried || best.empty());
         ++first) {
      Polygon cap(longest_cap(polygon, first));
      for (std::size_t i = 0; i < cap.size(); ++i) cap[i] = polygon[(first + i) % polygon.size()];
      if (signed_area(cap) <= signed_area(best)) continue;
      best = std::move(cap);
      best_first = first;
    }
    if (best.empty()) {
      pieces.push_back(ConvexPolygon::hull_of(polygon));
      break;
    }
    std::rotate(polygon.begin(), polygon.begin() + best_first, polygon.end());
    polygon.erase(polygon.begin() + 1, polygon.begin() + best.size() - 1);
    pieces.push_back(ConvexPolygon::hull_of(best));
  }
  if (pieces.empty() && !whole.empty()) pieces.push_back(ConvexPolygon::hull_of(whole));
  return pieces;
}

}  // namespace wayfield
