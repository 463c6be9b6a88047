#include "geometry/region.hpp"

#include <algorithm>

namespace wayfield {
namespace {

constexpr double kSamePlace = 1e-6;  // m

}  // namespace

Region::Region(const std::vector<Polygon>& polygons) {
  std::vector<Box> side_boxes;
  for (const Polygon& polygon : polygons) {
    if (polygon.empty()) continue;
    for (std::size_t i = 0, j = polygon.size() - 1; i < polygon.size(); j = i++) {
      sides_.push_back({polygon[j], polygon[i]});
      side_boxes.push_back(Box::around(polygon[j], polygon[i]));
    }
    boxes_.push_back(Box::around(polygon));
    first_sides_.push_back(static_cast<int>(sides_.size()));
  }
  side_index_ = CellIndex(std::move(side_boxes), 8.0);
  polygon_index_ = CellIndex(boxes_, 16.0);
}

/// By the winding number along a ray to the nearer side of the polygon's box.
bool Region::is_in(int polygon, Vec2 point) const {
  constexpr int kFewSides = 64;
  if (!boxes_[polygon].contains(point)) return false;
  const int first = first_sides_[polygon];
  const int end = first_sides_[polygon + 1];
  const Interval span = boxes_[polygon].x;
  const bool east = point.x > span.middle();
  int winding = 0;
  const auto count = [&](int side) {
    const auto [a, b] = sides_[side];
    if (side < first || side >= end || (a.y > point.y) == (b.y > point.y)) return;
    const bool rises = b.y > a.y;
    if (((cross(b - a, point - a) > 0.0) == rises) == east) winding += rises ? 1 : -1;
  };
  // The index holds the sides of every polygon there, which are many on a log of many laps.
  if (end - first <= kFewSides) {
    for (int side = first; side < end; ++side) count(side);
  } else {
    side_index_.visit(Box::around(point, {east ? span.high : span.low, point.y}), count);
  }
  return winding != 0;
}

bool Region::contains(Vec2 point, int& hint) const {
  bool inside = hint >= 0 && is_in(hint, point);
  if (inside) return true;
  polygon_index_.visit(Box::around(point, point), [&](int polygon) {
    if (inside || !is_in(polygon, point)) return;
    inside = true;
    hint = polygon;
  });
  return inside;
}

bool Region::contains(Vec2 point) const {
  int hint = -1;
  return contains(point, hint);
}

void Region::trace(Segment side, double crack, std::vector<Segment>& boundary) const {
  const Vec2 along = side.to - side.from;
  const double length = norm(along);
  if (length < kSamePlace) return;
  const Vec2 tangent = along / length;

  // Only where another side meets this one can it begin or cease to be a boundary.
  std::vector<double> cuts{0.0, length};
  side_index_.visit(Box::around(side.from, side.to).grown(crack), [&](int index) {
    const Vec2 a = sides_[index].from - side.from;
    const Vec2 b = sides_[index].to - side.from;
    const double a_left = cross(tangent, a);
    const double b_left = cross(tangent, b);
    if (std::abs(a_left) <= crack) cuts.push_back(dot(tangent, a));
    if (a_left * b_left < 0.0) cuts.push_back(dot(tangent, mix(a, b, a_left / (a_left - b_left))));
  });
  std::erase_if(cuts, [&](double cut) { return cut < 0.0 || cut > length; });
  std::ranges::sort(cuts);

  const Vec2 probe = crack * left_of(tangent);
  int hint = -1;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    if (cuts[i] - cuts[i - 1] < kSamePlace) continue;
    const Vec2 from = side.from + cuts[i - 1] * tangent;
    const Vec2 to = side.from + cuts[i] * tangent;
    const bool on_left = contains(mix(from, to, 0.5) + probe, hint);
    if (on_left == contains(mix(from, to, 0.5) - probe, hint)) continue;
    boundary.push_back(on_left ? Segment{from, to} : Segment{to, from});
  }
}

std::vector<Polyline> chain(const std::vector<Segment>& segments) {
  constexpr double kJoin = 10.0 * kSamePlace;
  std::vector<Box> boxes;
  boxes.reserve(2 * segments.size());
  for (const Segment& segment : segments) {
    boxes.push_back(Box::around(segment.from, segment.from));
    boxes.push_back(Box::around(segment.to, segment.to));
  }
  const CellIndex ends(std::move(boxes), 4.0);
  std::vector<bool> used(segments.size());

  // Follows unused segments from the line's last point: forwards, or backwards with `end` = 1.
  const auto extend = [&](Polyline& line, int end) {
    for (std::size_t size = 0; size < line.size();) {
      size = line.size();
      ends.visit(Box::around(line.back(), line.back()).grown(kJoin), [&](int entry) {
        if (entry % 2 != end || used[entry / 2]) return;
        const Vec2 next = end == 0 ? segments[entry / 2].to : segments[entry / 2].from;
        if (line.size() == size) line.push_back(next);
        used[entry / 2] = norm(next - line.back()) < kJoin;
      });
    }
  };

  std::vector<Polyline> lines;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    while (!used[i]) {
      Polyline line{segments[i].to};
      extend(line, 1);
      std::ranges::reverse(line);
      extend(line, 0);
      lines.push_back(std::move(line));
    }
  }
  return lines;
}

}  // namespace wayfield
