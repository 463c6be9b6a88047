#include "sim/contact.hpp"

#include <algorithm>
#include <limits>

namespace wayfield {
namespace {

double squared_gap(Vec2 point, Vec2 from, Vec2 to) {
  const Vec2 edge = to - from;
  const double share =
      std::clamp(dot(point - from, edge) / (squared_norm(edge) + 1e-300), 0.0, 1.0);
  return squared_norm(point - from - share * edge);
}

}  // namespace

double segment_gap(Vec2 a, Vec2 b, Vec2 c, Vec2 d) {
  const bool crosses = cross(b - a, c - a) * cross(b - a, d - a) < 0.0 &&
                       cross(d - c, a - c) * cross(d - c, b - c) < 0.0;
  if (crosses) return 0.0;
  return std::sqrt(std::min(
      {squared_gap(a, c, d), squared_gap(b, c, d), squared_gap(c, a, b), squared_gap(d, a, b)}));
}

double polygon_gap(std::span<const Vec2> first, std::span<const Vec2> second) {
  if (contains(first, second.front()) || contains(second, first.front())) return 0.0;
  double gap = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (std::size_t j = 0; j < second.size(); ++j) {
      gap = std::min(gap, segment_gap(first[i], first[(i + 1) % first.size()], second[j],
                                      second[(j + 1) % second.size()]));
    }
  }
  return gap;
}

}  // namespace wayfield
