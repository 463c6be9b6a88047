#include "geometry/polyline.hpp"

#include <algorithm>

namespace wayfield {

std::vector<double> arc_lengths(std::span<const Vec2> points) {
  std::vector<double> arcs(points.size());
  for (std::size_t i = 1; i < points.size(); ++i) {
    arcs[i] = arcs[i - 1] + norm(points[i] - points[i - 1]);
  }
  return arcs;
}

Between locate(std::span<const double> rising, double value) {
  const auto after = std::upper_bound(rising.begin() + 1, rising.end() - 1, value);
  const std::size_t index = after - rising.begin() - 1;
  const double width = rising[index + 1] - rising[index];
  return {index, width > 0.0 ? std::clamp((value - rising[index]) / width, 0.0, 1.0) : 0.0};
}

std::vector<Between> even_places(std::span<const double> arcs, double spacing) {
  const int pieces = std::max(1, static_cast<int>(std::ceil((arcs.back() - arcs[0]) / spacing)));
  std::vector<Between> places;
  places.reserve(pieces + 1);
  for (int i = 0; i <= pieces; ++i) {
    places.push_back(locate(arcs, mix(arcs[0], arcs.back(), static_cast<double>(i) / pieces)));
  }
  return places;
}

void pair_up(Polyline& first, Polyline& second) {
  std::vector<double> shares{0.0, 1.0};
  for (const Polyline* line : {&first, &second}) {
    const std::vector<double> arcs = arc_lengths(*line);
    if (arcs.back() <= 0.0) continue;
    for (const double arc : arcs) shares.push_back(arc / arcs.back());
  }
  std::ranges::sort(shares);
  shares.erase(std::unique(shares.begin(), shares.end()), shares.end());
  for (Polyline* line : {&first, &second}) {
    const std::vector<double> arcs = arc_lengths(*line);
    Polyline paired;
    for (const double share : shares) paired.push_back(locate(arcs, share * arcs.back()).of(*line));
    paired.back() = line->back();
    *line = std::move(paired);
  }
}

double signed_area(std::span<const Vec2> polygon) {
  double twice = 0.0;
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    twice += cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
  }
  return 0.5 * twice;
}

Vec2 centroid(std::span<const Vec2> polygon) {
  Vec2 moment;
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    const Vec2 a = polygon[i - 1] - polygon[0];
    const Vec2 b = polygon[i] - polygon[0];
    moment += cross(a, b) / 6.0 * (a + b);
  }
  const double area = signed_area(polygon);
  return std::abs(area) > 1e-12 ? polygon[0] + moment / area : polygon[0];
}

double signed_distance(std::span<const Vec2> polygon, Vec2 point) {
  double least = kInfinity;
  for (std::size_t i = 0, j = polygon.size() - 1; i < polygon.size(); j = i++) {
    least =
        std::min(least, squared_norm(point - nearest_on_segment(point, polygon[j], polygon[i])));
  }
  return contains(polygon, point) ? -std::sqrt(least) : std::sqrt(least);
}

}  // namespace wayfield
