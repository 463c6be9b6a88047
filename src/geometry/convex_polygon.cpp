#include "wayfield/geometry/convex_polygon.hpp"

#include <algorithm>
#include <utility>

namespace wayfield {
namespace {

constexpr auto kComesBefore = [](Vec2 a, Vec2 b) { return a.x < b.x || (a.x == b.x && a.y < b.y); };

/// If `points` only turn left and go round once, the index of the one that comes first; else their
/// count.
std::size_t start_of_ready_hull(std::span<const Vec2> points) {
  std::size_t start = 0;
  int starts = 0;
  Vec2 before = points[points.size() - 2];
  Vec2 corner = points.back();
  for (std::size_t next = 0; next < points.size(); ++next) {
    if (!(cross(corner - before, points[next] - corner) > 0.0)) return points.size();
    const bool is_start = kComesBefore(corner, before) && kComesBefore(corner, points[next]);
    start = is_start ? next : start;
    starts += is_start ? 1 : 0;
    before = std::exchange(corner, points[next]);
  }
  if (starts != 1) return points.size();
  return (start == 0 ? points.size() : start) - 1;
}

/// Andrew's monotone chain, in place. Returns the hull, at the front of `points`.
std::span<Vec2> exact_hull(std::span<Vec2> points) {
  const std::size_t start = points.size() < 3 ? points.size() : start_of_ready_hull(points);
  if (start < points.size()) {
    std::rotate(points.begin(), points.begin() + start, points.end());
    return points;
  }
  const auto [lowest, highest] = std::minmax_element(points.begin(), points.end(), kComesBefore);
  const Vec2 first = *lowest;
  const Vec2 last = *highest;
  if (first == last) return points.first(1);

  // The lower chain left to right, then the upper chain right to left.
  const auto upper = std::partition(points.begin(), points.end(), [&](Vec2 point) {
    return point == first || point == last || cross(last - first, point - first) <= 0.0;
  });
  std::sort(points.begin(), upper, kComesBefore);
  std::sort(upper, points.end(), [&](Vec2 a, Vec2 b) { return kComesBefore(b, a); });

  std::size_t size = 0;
  std::size_t kept = 1;  // Corners that can no longer be dropped.
  const auto drop_until_left_turn = [&](Vec2 next) {
    while (size > kept &&
           cross(points[size - 1] - points[size - 2], next - points[size - 1]) <= 0.0) {
      --size;
    }
  };
  for (const Vec2 point : points) {
    if (size > 0 && point == points[size - 1]) continue;
    drop_until_left_turn(point);
    points[size++] = point;
    if (point == last) kept = size;
  }
  drop_until_left_turn(first);
  return points.first(size);
}

/// Removes the edge whose neighbours, extended to meet, add the least area.
std::span<Vec2> without_one_edge(std::span<Vec2> hull) {
  const std::size_t size = hull.size();
  std::size_t best = 0;
  Vec2 best_apex = hull[0];
  double least_growth = kInfinity;
  const auto at = [&](std::size_t index) { return hull[index < size ? index : index - size]; };
  for (std::size_t i = 0; i < size; ++i) {
    const Vec2 start = hull[i];
    const Vec2 end = at(i + 1);
    const Vec2 incoming = start - at(i + size - 1);
    const Vec2 outgoing = at(i + 2) - end;
    const double turn = cross(incoming, outgoing);
    if (turn <= 0.0 && dot(incoming, outgoing) <= 0.0) continue;
    // Neighbours that meet at a sharp angle would throw the apex far along a thin hull.
    const double reach = turn > 1e-12 ? cross(end - start, outgoing) / turn : 0.0;
    const Vec2 apex = start + reach * incoming;
    const double area = std::abs(cross(apex - start, end - start));
    if (area >= least_growth) continue;
    const double growth = area + square(norm(apex - start) + norm(apex - end) - norm(end - start));
    if (growth < least_growth) {
      least_growth = growth;
      best = i;
      best_apex = apex;
    }
  }
  hull[best] = best_apex;
  const auto dropped = hull.begin() + (best + 1) % size;
  std::copy(dropped + 1, hull.end(), dropped);
  return hull.first(size - 1);
}

/// The corners, times `sign`, from the lowest on and round again to the second.
std::array<Vec2, ConvexPolygon::kMaxCorners + 2> from_lowest(const ConvexPolygon& polygon,
                                                             double sign) {
  int lowest = 0;
  for (int i = 1; i < polygon.size(); ++i) {
    const Vec2 step = sign * (polygon[i] - polygon[lowest]);
    lowest = step.y < 0.0 || (step.y == 0.0 && step.x < 0.0) ? i : lowest;
  }
  std::array<Vec2, ConvexPolygon::kMaxCorners + 2> corners;
  for (int i = 0; i < polygon.size() + 2; ++i) {
    corners[i] = sign * polygon[lowest];
    lowest = lowest + 1 == polygon.size() ? 0 : lowest + 1;
  }
  return corners;
}

/// The shortest step from the outline of `polygon` to `point`.
Vec2 step_from_outline(const ConvexPolygon& polygon, Vec2 point) {
  Vec2 shortest{kInfinity, 0.0};
  for (int i = 0; i < polygon.size(); ++i) {
    const Vec2 step = point - nearest_on_segment(point, polygon[i], polygon.after(i));
    if (squared_norm(step) < squared_norm(shortest)) shortest = step;
  }
  return shortest;
}

}  // namespace

ConvexPolygon ConvexPolygon::rectangle(double length, double width) {
  const double x = 0.5 * length;
  const double y = 0.5 * width;
  ConvexPolygon result;
  result.corners_ = {{{x, -y}, {x, y}, {-x, y}, {-x, -y}}};
  result.size_ = 4;
  return result;
}

ConvexPolygon ConvexPolygon::around_circle(double radius) {
  constexpr double kHalfStep = kPi / kMaxCorners;
  ConvexPolygon result;
  for (int i = 0; i < kMaxCorners; ++i) {
    result.corners_[i] = radius / std::cos(kHalfStep) * direction((2 * i + 1) * kHalfStep);
  }
  result.size_ = kMaxCorners;
  return result;
}

ConvexPolygon ConvexPolygon::hull_of(std::span<Vec2> points) {
  ConvexPolygon result;
  if (points.empty()) return result;
  std::span<Vec2> hull = exact_hull(points);
  while (hull.size() > kMaxCorners) hull = without_one_edge(hull);
  std::copy(hull.begin(), hull.end(), result.corners_.begin());
  result.size_ = static_cast<int>(hull.size());
  return result;
}

ConvexPolygon ConvexPolygon::placed(const Frame2& frame) const {
  ConvexPolygon result;
  result.size_ = size_;
  for (int i = 0; i < size_; ++i) result.corners_[i] = frame.to_world(corners_[i]);
  return result;
}

ConvexPolygon ConvexPolygon::seen_from(const Frame2& frame) const {
  ConvexPolygon result;
  result.size_ = size_;
  for (int i = 0; i < size_; ++i) result.corners_[i] = frame.to_local(corners_[i]);
  return result;
}

double ConvexPolygon::radius() const {
  double farthest = 0.0;
  for (const Vec2& corner : *this) farthest = std::max(farthest, squared_norm(corner));
  return std::sqrt(farthest);
}

double ConvexPolygon::area() const {
  double twice = 0.0;
  for (int i = 1; i + 1 < size_; ++i) {
    twice += cross(corners_[i] - corners_[0], corners_[i + 1] - corners_[0]);
  }
  return 0.5 * twice;
}

double ConvexPolygon::distance(Vec2 point) const {
  bool inside = size_ >= 3;
  for (int i = 0; i < size_ && inside; ++i) {
    inside = cross(after(i) - corners_[i], point - corners_[i]) >= 0.0;
  }
  return inside ? 0.0 : norm(step_from_outline(*this, point));
}

// The gap is the origin's distance from the polygon `first - second`, whose edges are theirs in
// order of angle.
Separation separation(const ConvexPolygon& first, const ConvexPolygon& second) {
  const auto a = from_lowest(first, 1.0);
  const auto b = from_lowest(second, -1.0);
  Vec2 from = a[0] + b[0];
  Vec2 nearest = from;
  Vec2 nearest_edge{0.0, -1.0};
  double least = kInfinity;
  double twice_area = 0.0;
  bool enclosed = true;
  for (int i = 0, j = 0; i < first.size() || j < second.size();) {
    const double turn = cross(a[i + 1] - a[i], b[j + 1] - b[j]);
    const bool takes_first = j == second.size() || (i < first.size() && turn >= 0.0);
    const bool takes_second = j < second.size() && (!takes_first || turn == 0.0);
    i += takes_first ? 1 : 0;
    j += takes_second ? 1 : 0;
    const Vec2 to = a[i] + b[j];
    const Vec2 edge = to - from;
    const double share = std::clamp(-dot(from, edge) / (squared_norm(edge) + 1e-300), 0.0, 1.0);
    const Vec2 point = from + share * edge;
    twice_area += cross(from, edge);
    enclosed = enclosed && cross(from, edge) >= 0.0;
    if (squared_norm(point) < least && edge != Vec2{}) {
      least = squared_norm(point);
      nearest = point;
      nearest_edge = edge;
    }
    from = to;
  }
  const double gap = norm(nearest);
  // By rounding, a polygon without area may seem to enclose what is in line with it.
  const double distance = enclosed && twice_area >= least ? -gap : gap;
  return {distance, gap > 1e-9 ? nearest / distance : normalized(left_of(nearest_edge))};
}

}  // namespace wayfield
